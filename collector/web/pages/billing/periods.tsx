import { ReceiptText } from "lucide-preact";
import type { ItemOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { useView, withQuery } from "../../data/router.ts";
import { isStaff, may } from "../../data/session.ts";
import { counted, money } from "../../format/figures.ts";
import { day, moment, periodTitle } from "../../format/time.ts";
import { LinkButton } from "../../ui/button.tsx";
import { IspPicker } from "../../ui/isp-picker.tsx";
import { Page } from "../../ui/page.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge, Callout } from "../../ui/status.tsx";
import { Detailed } from "../../ui/table.tsx";
import { periodStatus } from "./period-status.ts";
import { Restatements } from "./restatements.tsx";
import { BillingTabs } from "./tabs.tsx";

type Row = ItemOf<"GET /periods">;

const periodUrl = ({ period, isp }: Row) => withQuery(`/billing/${period.name}`, { isp });

export function PeriodsPage() {
  const [{ isp }] = useView();
  const paging = usePaging();
  const periods = useResource("GET /periods", { query: { isp, ...paging } });
  const rows = periods.data?.items ?? [];
  const anyClosed = rows.some((row) => row.closed);
  return (
    <Page
      title="Billing"
      about="A closed period never changes. Later corrections become adjustments in the next open period."
      actions={<IspPicker />}
    >
      <BillingTabs />
      {may("POST /periods/:period/close") && <CloseReminder rows={rows} isp={isp} />}
      <div class="card">
        <PagedTable
          label="Periods"
          from={periods}
          paging={paging}
          rowKey={periodUrl}
          columns={[
            {
              title: "Period",
              cell: (row) => (
                <Detailed detail={`${day(row.period.first)} to ${day(row.period.last)}`}>
                  <a href={periodUrl(row)}>{periodTitle(row.period.name)}</a>
                </Detailed>
              ),
            },
            isStaff() && { title: "ISP", cell: (row) => row.isp_name },
            {
              title: "Status",
              cell: (row) => (
                <Detailed
                  detail={
                    row.waiting_for ??
                    (row.advance && !row.closed ? `${money(row.advance.amount)} billed in advance` : null)
                  }
                >
                  <Badge {...periodStatus(row)} />
                </Detailed>
              ),
            },
            anyClosed && {
              title: "Closed",
              cell: ({ closed }) => closed && <Detailed detail={closed.by}>{moment(closed.time)}</Detailed>,
            },
            anyClosed && {
              title: "Dispute by",
              kind: "short",
              cell: ({ closed }) => closed?.dispute_by && day(closed.dispute_by),
            },
            anyClosed && {
              title: "Total",
              kind: "number",
              cell: ({ totals }) =>
                totals && <Detailed detail={counted(totals.count, "record")}>{money(totals.amount)}</Detailed>,
            },
            { title: "Actions", kind: "actions", cell: (row) => <OpenButton row={row} /> },
          ]}
          empty={
            <Empty icon={ReceiptText} title="Nothing to bill yet">
              Periods appear after you add an ISP to the settings.
            </Empty>
          }
        />
      </div>
      {may("GET /restatements") && <Restatements isp={isp} />}
    </Page>
  );
}

/** Prompts the user to close the oldest listed period that has ended and is still open. */
function CloseReminder({ rows, isp }: { rows: Row[]; isp: string | undefined }) {
  const waiting = rows.filter((row) => row.ended && !row.closed);
  const name = waiting.at(-1)?.period.name;
  if (!name) return null;
  const count = waiting.filter(({ period }) => period.name === name).length;
  return (
    <Callout
      tone="info"
      action={
        <LinkButton look="small" href={withQuery(`/billing/${name}`, { isp })}>
          Review and close
        </LinkButton>
      }
    >
      <strong>{periodTitle(name)} has ended</strong>, and is still open for {counted(count, "ISP")}.
    </Callout>
  );
}

function OpenButton({ row }: { row: Row }) {
  const step = row.closed ? "View" : row.ended && isStaff() ? "Review" : "Preview";
  return (
    <LinkButton
      look="small"
      href={periodUrl(row)}
      label={`${step} ${periodTitle(row.period.name)} for ${row.isp_name}`}
    >
      {step}
    </LinkButton>
  );
}
