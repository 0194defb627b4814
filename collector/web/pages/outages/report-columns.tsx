import { call } from "../../data/client.ts";
import { may } from "../../data/session.ts";
import { money } from "../../format/figures.ts";
import { lasted, moment } from "../../format/time.ts";
import { DialogButton } from "../../ui/dialog.tsx";
import { ReasonForm } from "../../ui/form.tsx";
import { Badge } from "../../ui/status.tsx";
import { type Column, Detailed } from "../../ui/table.tsx";
import { CAUSE_NAMES } from "./causes.ts";
import type { Report } from "./model.ts";
import { ReportForm } from "./report-form.tsx";

export const REPORT_COLUMNS: Column<Report>[] = [
  {
    title: "Reported",
    kind: "short",
    cell: ({ reported, began }) => <Detailed detail={began && `Began ${moment(began)}`}>{moment(reported)}</Detailed>,
  },
  {
    title: "Restored",
    kind: "short",
    cell: ({ reported, restored }) => (
      <Detailed detail={`${restored ? "After" : "For"} ${lasted(reported, restored)}`}>
        {restored ? moment(restored) : <Badge tone="bad" label="Still out" />}
      </Detailed>
    ),
  },
  {
    title: "Cause",
    kind: "short",
    cell: ({ cause }) => (cause ? CAUSE_NAMES[cause] : <span class="muted">Not known yet</span>),
  },
];

/** What an open report has cost so far. */
export function CreditSoFar({ amount, cause }: { amount: string; cause: Report["cause"] }) {
  return <Detailed detail={cause ? "So far" : "So far, if the carrier's fault"}>{money(amount)}</Detailed>;
}

export function reportActions(): Column<Report> | false {
  return (
    may("PATCH /outages/:outage") && { title: "Actions", kind: "actions", cell: (row) => <Actions report={row} /> }
  );
}

function Actions({ report }: { report: Report }) {
  const { id, line } = report;
  const withdraw = async (reason: string, idempotencyKey: string) => {
    await call("POST /outages/:outage/withdraw", { outage: id, body: { line, reason }, idempotencyKey });
    return `Withdrew outage ${id} on ${line}.`;
  };
  return (
    <>
      <DialogButton look="small" text="Update" title={`Update outage ${id} on ${line}`}>
        <ReportForm line={line} report={report} />
      </DialogButton>
      <DialogButton look="small" text="Withdraw" title={`Withdraw outage ${id} on ${line}`}>
        <ReasonForm danger submit="Withdraw report" action={withdraw}>
          <p>Withdraw a report that was entered by mistake. Any credit that it earned is reversed.</p>
        </ReasonForm>
      </DialogButton>
    </>
  );
}
