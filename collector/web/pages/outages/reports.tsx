import { CircleCheck } from "lucide-preact";
import { LIVE_MS, useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { may } from "../../data/session.ts";
import { isZero, money } from "../../format/figures.ts";
import { Card } from "../../ui/card.tsx";
import { LinkedFilter, Segments } from "../../ui/filters.tsx";
import { IspPicker } from "../../ui/isp-picker.tsx";
import { LineLink } from "../../ui/links.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge } from "../../ui/status.tsx";
import { Detailed } from "../../ui/table.tsx";
import { Disruptions } from "./disruptions.tsx";
import { OutagesFrame } from "./frame.tsx";
import { Incidents } from "./incidents.tsx";
import { type Credit, OUTCOMES } from "./model.ts";
import { CreditSoFar, REPORT_COLUMNS, reportActions } from "./report-columns.tsx";

const FILTERS = [
  { value: "", label: "All" },
  { value: "open", label: "Open" },
];

export function ReportsPage() {
  const [{ isp, id, show = "" }, change] = useView();
  const paging = usePaging();
  const query = { isp, id, open: show === "open" || null, ...paging };
  return (
    <OutagesFrame>
      {may("GET /incidents") && !id && <Incidents />}
      {!may("GET /incidents") && !id && <Disruptions />}
      <Card
        title="Reports"
        about="One report per affected line, with the credit that it earns."
        actions={
          <>
            <LinkedFilter name="id" />
            <Segments label="Reports shown" value={show} options={FILTERS} onChange={(show) => change({ show })} />
            <IspPicker />
          </>
        }
      >
        <PagedTable
          label="Outage reports"
          from={useResource("GET /outages", { query }, LIVE_MS)}
          paging={paging}
          rowKey={({ id, line }) => JSON.stringify([id, line])}
          columns={[
            {
              title: "Line",
              cell: ({ id, line }) => (
                <Detailed detail={id}>
                  <LineLink line={line} />
                </Detailed>
              ),
            },
            ...REPORT_COLUMNS,
            { title: "Credit decision", cell: ({ credit }) => credit && <CreditDecision credit={credit} /> },
            {
              title: "Credit",
              kind: "number",
              cell: (row) =>
                row.credit_so_far ? (
                  <CreditSoFar amount={row.credit_so_far} cause={row.cause} />
                ) : (
                  row.credit && !isZero(row.credit.amount) && money(row.credit.amount)
                ),
            },
            reportActions(),
          ]}
          empty={
            <Empty icon={CircleCheck} title={show ? "No open reports" : "No outage has been reported"}>
              To report one, open the <a href="/lines">line</a> and choose “Report an outage”.
            </Empty>
          }
        />
      </Card>
    </OutagesFrame>
  );
}

function CreditDecision({ credit }: { credit: Credit }) {
  return (
    <details class="credit-reason">
      <summary>
        <Badge {...OUTCOMES[credit.outcome]} /> Why?
      </summary>
      <p class="detail">
        {credit.reason} {credit.clause && `(${credit.clause})`}
      </p>
    </details>
  );
}
