import { CircleCheck } from "lucide-preact";
import { groupDigits } from "../../../../common/units.ts";
import { withQuery } from "../../data/router.ts";
import { Card } from "../../ui/card.tsx";
import { Empty } from "../../ui/states.tsx";
import { Table } from "../../ui/table.tsx";
import { COLUMNS } from "../lines/columns.tsx";
import { NoLines } from "../lines/no-lines.tsx";
import type { Overview } from "./model.ts";

const MOST_OF_A_LEVEL = 4;

export function WatchList({ overview, isp }: { overview: Overview; isp?: string }) {
  const { over, near, heading, levels } = overview;
  const count = levels.over + levels.near + levels.heading;
  const calm = (
    <Empty icon={CircleCheck} title="Every line is on track">
      None is over a limit, near one, or projected to pass one.
    </Empty>
  );
  return (
    <Card
      title="Lines to watch"
      about="Hatching shows where the present rate leads by the period's end."
      actions={
        count > 0 && <a href={withQuery("/lines", { level: "over,near,heading", isp })}>See all {groupDigits(count)}</a>
      }
    >
      <Table
        label="Lines to watch"
        columns={[COLUMNS.line, COLUMNS.level, COLUMNS.down, COLUMNS.up, { ...COLUMNS.overage, spare: true }]}
        rows={[over, near, heading].flatMap((lines) => lines.slice(0, MOST_OF_A_LEVEL))}
        rowKey={(row) => row.line}
        empty={overview.lines > 0 ? calm : <NoLines />}
      />
    </Card>
  );
}
