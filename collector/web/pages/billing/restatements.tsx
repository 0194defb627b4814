import { call, type ItemOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { ispName } from "../../data/session.ts";
import { money, sumMoney } from "../../format/figures.ts";
import { periodTitle } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { ReasonForm } from "../../ui/form.tsx";
import { Detailed, Table } from "../../ui/table.tsx";
import { movedDetail } from "./money-moved.ts";

type Difference = ItemOf<"GET /restatements">;

const CAUSE_NAMES = { rules: "A rule has been fixed", settings: "The settings have changed" };

const totalOf = (differences: Difference[]) => money(sumMoney(differences.map(({ moved }) => moved?.amount ?? "0.00")));

/** Shows nothing while every closed period agrees with today's rules and settings. */
export function Restatements({ isp }: { isp: string | undefined }) {
  const items = useResource("GET /restatements", { query: { isp, all: "true" } }).data?.items ?? [];
  if (items.length === 0) return null;
  return (
    <Card title="Closed periods that would be billed differently today">
      <Table
        label="Differences"
        rows={items}
        rowKey={(row) => `${row.isp} ${row.period} ${row.cause}`}
        columns={[
          { title: "Period", cell: (row) => <Detailed detail={ispName(row.isp)}>{periodTitle(row.period)}</Detailed> },
          {
            title: "Cause",
            cell: (row) => <Detailed detail={row.kept ? "Kept as billed" : null}>{CAUSE_NAMES[row.cause]}</Detailed>,
          },
          {
            title: "Difference",
            kind: "number",
            cell: ({ moved }) =>
              moved ? <Detailed detail={movedDetail(moved)}>{money(moved.amount)}</Detailed> : "A line has no rate",
          },
          { title: "Actions", kind: "actions", cell: (row) => <Actions row={row} all={items} /> },
        ]}
      />
    </Card>
  );
}

function Actions({ row, all }: { row: Difference; all: Difference[] }) {
  const { isp, period, cause, moved, kept, shown_in } = row;
  const applied = cause === "rules" ? [row] : all.filter((each) => each.isp === isp && each.period === period);
  const apply = async (reason: string, idempotencyKey: string) => {
    const { items } = await call("POST /restatements/apply", { body: { isp, period, cause, reason }, idempotencyKey });
    return `${periodTitle(period)} is corrected by ${totalOf(items)}, billed in ${periodTitle(shown_in)}.`;
  };
  const keep = async (reason: string, idempotencyKey: string) => {
    await call("POST /restatements/keep", { body: { isp, period, cause, reason }, idempotencyKey });
    return `${periodTitle(period)} stays as it was billed.`;
  };
  return (
    <>
      {moved && (
        <DialogButton look="small" text="Restate" title={`Restate ${periodTitle(period)}`}>
          <ReasonForm submit="Restate period" action={apply}>
            <p class="quote">
              <span class="quote-amount">{totalOf(applied)}</span> of corrections, billed in {periodTitle(shown_in)}
              {applied.length > 1 && (
                <span class="detail">This includes the fixed rule, since the settings come with today's rules.</span>
              )}
            </p>
          </ReasonForm>
        </DialogButton>
      )}
      {!kept && (
        <DialogButton look="small" text="Keep" title={`Keep ${periodTitle(period)} as billed`}>
          <ReasonForm submit="Keep as billed" action={keep}>
            <p>Nothing is corrected, and the review stops naming this period.</p>
          </ReasonForm>
        </DialogButton>
      )}
    </>
  );
}
