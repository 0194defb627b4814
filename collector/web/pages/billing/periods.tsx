import { ReceiptText } from "lucide-preact";
import type { ItemOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { isStaff } from "../../data/session.ts";
import { counted, money } from "../../format/figures.ts";
import { day, moment, periodTitle } from "../../format/time.ts";
import { Page } from "../../shell/page.tsx";
import { useView, withQuery } from "../../shell/router.ts";
import { LinkButton } from "../../ui/button.tsx";
import { IspPicker } from "../../ui/isp-picker.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge } from "../../ui/status.tsx";
import { Detailed } from "../../ui/table.tsx";
import { periodStatus } from "./kinds.ts";

type Row = ItemOf<"GET /periods">;

const pageOf = ({ period, isp }: Row) => withQuery(`/billing/${period.name}`, { isp });

export function PeriodsPage() {
  const [{ isp }] = useView();
  const paging = usePaging();
  return (
    <Page
      title="Billing"
      about="A closed period never changes. What is learned later becomes an adjustment in the next open one."
      actions={<IspPicker />}
    >
      <div class="card">
        <PagedTable
          label="Periods"
          from={useResource("GET /periods", { query: { isp, ...paging } })}
          paging={paging}
          rowKey={pageOf}
          columns={[
            {
              title: "Period",
              cell: (row) => (
                <Detailed detail={`${day(row.period.first)} to ${day(row.period.last)}`}>
                  <a href={pageOf(row)}>{periodTitle(row.period.name)}</a>
                </Detailed>
              ),
            },
            isStaff() && { title: "ISP", cell: (row) => row.isp_name },
            {
              title: "Status",
              cell: (row) => (
                <Detailed detail={row.waiting_for}>
                  <Badge {...periodStatus(row)} />
                </Detailed>
              ),
            },
            {
              title: "Closed",
              cell: ({ closed }) => closed && <Detailed detail={closed.by}>{moment(closed.time)}</Detailed>,
            },
            { title: "Dispute by", kind: "short", cell: ({ closed }) => closed?.dispute_by && day(closed.dispute_by) },
            {
              title: "Total",
              kind: "number",
              cell: ({ totals }) =>
                totals && <Detailed detail={counted(totals.count, "record")}>{money(totals.amount)}</Detailed>,
            },
            { title: "Actions", kind: "actions", cell: (row) => <NextStep row={row} /> },
          ]}
          empty={
            <Empty icon={ReceiptText} title="Nothing to bill yet">
              Periods appear once the settings name an ISP.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}

function NextStep({ row }: { row: Row }) {
  const step = row.closed ? "View" : row.ended && isStaff() ? "Review" : "Preview";
  return (
    <LinkButton look="small" href={pageOf(row)} label={`${step} ${periodTitle(row.period.name)} for ${row.isp_name}`}>
      {step}
    </LinkButton>
  );
}
