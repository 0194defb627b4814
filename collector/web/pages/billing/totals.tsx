import { groupDigits } from "../../../../common/units.ts";
import { KIND_NAMES } from "../../../rules/record.ts";
import { withQuery } from "../../data/router.ts";
import { counted, money, sumMoney } from "../../format/figures.ts";
import { Card } from "../../ui/card.tsx";
import { Badge } from "../../ui/status.tsx";
import { Table } from "../../ui/table.tsx";
import type { Statement } from "./model.ts";
import { periodStatus } from "./period-status.ts";

/** Shows totals by record kind for a single ISP, or by ISP when there are several. */
export function Totals({ statements }: { statements: Statement[] }) {
  const [first, second] = statements;
  const count = statements.reduce((sum, { totals }) => sum + totals.count, 0);
  const amount = sumMoney(statements.map(({ totals }) => totals.amount));
  const recordsOf = (kind: string) => withQuery(`/billing/${first?.period.name}`, { isp: first?.isp, kind });
  return (
    <Card
      title="Total"
      about={counted(count, "record")}
      actions={<span class="stat-value figure">{money(amount)}</span>}
    >
      {second ? (
        <Table
          label="Totals by ISP"
          rows={statements}
          rowKey={(row) => row.isp}
          columns={[
            {
              title: "ISP",
              cell: ({ isp, isp_name, period }) => (
                <a href={withQuery(`/billing/${period.name}`, { isp })}>{isp_name}</a>
              ),
            },
            { title: "Status", cell: (row) => <Badge {...periodStatus(row)} /> },
            { title: "Records", kind: "number", cell: (row) => groupDigits(row.totals.count) },
            { title: "Amount", kind: "number", cell: (row) => money(row.totals.amount) },
          ]}
        />
      ) : (
        <Table
          label="Totals by kind"
          rows={first?.totals.kinds ?? []}
          rowKey={(row) => row.kind}
          columns={[
            { title: "Kind", cell: ({ kind }) => <a href={recordsOf(kind)}>{KIND_NAMES[kind]}</a> },
            { title: "Records", kind: "number", cell: (row) => groupDigits(row.count) },
            { title: "Amount", kind: "number", cell: (row) => money(row.amount) },
          ]}
        />
      )}
    </Card>
  );
}
