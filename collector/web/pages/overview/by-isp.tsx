import { groupDigits } from "../../../../common/units.ts";
import { withQuery } from "../../data/router.ts";
import { ispName } from "../../data/session.ts";
import { money } from "../../format/figures.ts";
import { Card } from "../../ui/card.tsx";
import { Table } from "../../ui/table.tsx";
import type { Overview } from "./model.ts";

export function ByIsp({ isps }: Pick<Overview, "isps">) {
  return (
    <Card title="By ISP">
      <Table
        label="Totals by ISP"
        rows={isps}
        rowKey={(row) => row.isp}
        columns={[
          { title: "ISP", cell: ({ isp }) => <a href={withQuery("/lines", { isp })}>{ispName(isp)}</a> },
          { title: "Lines", kind: "number", cell: (row) => groupDigits(row.lines) },
          { title: "Over limit", kind: "number", cell: (row) => groupDigits(row.levels.over) },
          { title: "Near limit", kind: "number", cell: (row) => groupDigits(row.levels.near) },
          { title: "Down", kind: "number", cell: (row) => groupDigits(row.lines_down) },
          { title: "Overage", kind: "number", cell: (row) => money(row.overage) },
          { title: "Credits", kind: "number", cell: (row) => money(row.credit) },
        ]}
      />
    </Card>
  );
}
