import { size } from "../../format/figures.ts";
import { Card } from "../../ui/card.tsx";
import { Badge } from "../../ui/status.tsx";
import { Table } from "../../ui/table.tsx";
import { OUTCOMES } from "../outages/model.ts";
import { CreditSoFar, REPORT_COLUMNS, reportActions } from "../outages/report-columns.tsx";
import type { Line } from "./model.ts";

export function LineOutages({ line }: { line: Line }) {
  return (
    <Card title="Reported outages">
      <Table
        label="Reported outages"
        rows={line.outages}
        rowKey={(report) => report.id}
        columns={[
          { title: "Outage", cell: (report) => report.id },
          ...REPORT_COLUMNS,
          { title: "Credit", cell: ({ verdict }) => <Badge {...OUTCOMES[verdict.outcome]} /> },
          line.outages.some((report) => report.credit_so_far) && {
            title: "Amount",
            kind: "number",
            cell: ({ credit_so_far: amount, cause }) => amount && <CreditSoFar amount={amount} cause={cause} />,
          },
          { title: "Why", kind: "prose", cell: (report) => <Why report={report} /> },
          reportActions(),
        ]}
      />
    </Card>
  );
}

function Why({ report: { verdict, bytes_during: bytes } }: { report: Line["outages"][number] }) {
  return (
    <>
      {verdict.reason} {verdict.clause && `(${verdict.clause})`}
      {bytes && (
        <p>
          <Badge tone="warn" label={`${size(bytes)} flowed while it was reported out`} />
        </p>
      )}
    </>
  );
}
