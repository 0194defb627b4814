import { RadioTower } from "lucide-preact";
import type { ItemOf } from "../../data/client.ts";
import { LIVE_MS, useResource } from "../../data/resource.ts";
import { counted, size } from "../../format/figures.ts";
import { ago, duration, moment } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge } from "../../ui/status.tsx";
import { type Column, Detailed } from "../../ui/table.tsx";

const CLOCK_TOLERANCE_MS = 2000;

const COLUMNS: Column<ItemOf<"GET /agents">>[] = [
  { title: "Agent", cell: ({ name, address }) => <Detailed detail={address}>{name}</Detailed> },
  {
    title: "State",
    cell: ({ silent }) =>
      silent ? <Badge tone="bad" label="Not reporting" /> : <Badge tone="good" label="Reporting" />,
  },
  { title: "Last contact", kind: "short", cell: ({ last_seen: seen }) => seen && ago(seen) },
  { title: "Delivered through", kind: "short", cell: ({ delivered_through: time }) => time && moment(time) },
  {
    title: "Spool",
    cell: ({ spool }) => (
      <Detailed detail={spool.fault ?? `${size(spool.bytes)} of ${size(spool.limit_bytes)}`}>
        {spool.readings > 0 ? counted(spool.readings, "reading") : "Empty"}
      </Detailed>
    ),
  },
  {
    title: "Clock",
    kind: "short",
    cell: ({ clock_skew_ms: ms }) =>
      Math.abs(ms) < CLOCK_TOLERANCE_MS ? "In sync" : `${duration(Math.abs(ms))} ${ms > 0 ? "ahead" : "behind"}`,
  },
  { title: "Version", kind: "number", cell: (agent) => agent.version },
];

export function Agents() {
  const paging = usePaging("agents", 20);
  return (
    <Card title="Agents">
      <PagedTable
        label="Agents"
        name="agents"
        from={useResource("GET /agents", { query: { ...paging } }, LIVE_MS)}
        paging={paging}
        columns={COLUMNS}
        rowKey={(agent) => agent.name}
        empty={
          <Empty icon={RadioTower} title="No agent has reported">
            <code>linemeter run</code> has a built-in agent. For a remote agent, create a token and run{" "}
            <code>linemeter agent</code>.
          </Empty>
        }
      />
    </Card>
  );
}
