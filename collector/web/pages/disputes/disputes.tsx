import { Scale } from "lucide-preact";
import { KIND_NAMES } from "../../../rules/record.ts";
import { useResource } from "../../data/resource.ts";
import { path, useView } from "../../data/router.ts";
import { ispName, isStaff } from "../../data/session.ts";
import { money } from "../../format/figures.ts";
import { day, periodTitle } from "../../format/time.ts";
import { Page } from "../../ui/page.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge } from "../../ui/status.tsx";
import { Detailed } from "../../ui/table.tsx";
import { BillingTabs } from "../billing/tabs.tsx";
import { type Dispute, Filters, STATES } from "../decisions/decisions.tsx";

export const disputeTitle = ({ kind, line, isp }: Dispute) => `${KIND_NAMES[kind]} on ${line ?? ispName(isp)}`;

export function DisputesPage() {
  const [{ isp, show }] = useView();
  const paging = usePaging();
  return (
    <Page title="Disputes" about="A billed record can be disputed until the day that its tariff sets.">
      <BillingTabs />
      <div class="card">
        <Filters />
        <PagedTable
          label="Disputes"
          from={useResource("GET /disputes", { query: { isp, open: show === "open" || null, ...paging } })}
          paging={paging}
          rowKey={({ id }) => id}
          columns={[
            {
              title: "Record",
              kind: "short",
              cell: (row) => (
                <Detailed detail={periodTitle(row.period)}>
                  <a href={path`/billing/disputes/${row.id}`}>{disputeTitle(row)}</a>
                </Detailed>
              ),
            },
            isStaff() && { title: "ISP", kind: "short", cell: (row) => ispName(row.isp) },
            { title: "Received", kind: "short", cell: (row) => day(row.received) },
            { title: "Reason", kind: "prose", cell: (row) => row.reason },
            { title: "Claimed", kind: "number", cell: (row) => money(row.claimed) },
            { title: "Credited", kind: "number", cell: ({ credited }) => credited && money(credited) },
            { title: "State", cell: ({ state }) => <Badge {...STATES[state]} /> },
          ]}
          empty={
            <Empty icon={Scale} title={show ? "No open disputes" : "No record has been disputed"}>
              To dispute one, open its <a href="/billing">period</a> and choose “Dispute” beside it.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}
