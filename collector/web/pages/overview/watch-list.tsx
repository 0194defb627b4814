import { CircleCheck } from "lucide-preact";
import { groupDigits } from "../../../../common/units.ts";
import { withQuery } from "../../data/router.ts";
import { Card } from "../../ui/card.tsx";
import { Empty } from "../../ui/states.tsx";
import { Table } from "../../ui/table.tsx";
import { COLUMNS } from "../lines/columns.tsx";
import { NoLines } from "../lines/no-lines.tsx";
import type { Overview } from "./model.ts";

const MAX_PER_LEVEL = 4;

export function WatchList({ overview, isp }: { overview: Overview; isp?: string }) {
  const { over, near, heading, levels } = overview;
  const count = levels.over + levels.near + levels.heading;
  const allOnTrack = (
    <Empty icon={CircleCheck} title="Every line is on track">
      No line is over, near or projected to exceed its limit.
    </Empty>
  );
  return (
    <Card
      title="Lines to watch"
      about="The hatched part of a bar is the usage projected by the end of the period."
      actions={
        count > 0 && <a href={withQuery("/lines", { level: "over,near,heading", isp })}>See all {groupDigits(count)}</a>
      }
    >
      <Table
        label="Lines to watch"
        columns={[COLUMNS.line, COLUMNS.level, COLUMNS.down, COLUMNS.up, { ...COLUMNS.overage, spare: true }]}
        rows={[over, near, heading].flatMap((lines) => lines.slice(0, MAX_PER_LEVEL))}
        rowKey={(row) => row.line}
        empty={overview.lines > 0 ? allOnTrack : <NoLines />}
      />
    </Card>
  );
}
