import { Server } from "lucide-preact";
import { formatDuration, groupDigits } from "../../../../common/units.ts";
import type { ItemOf } from "../../data/client.ts";
import { LIVE_MS, useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { ago } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { SearchBox } from "../../ui/filters.tsx";
import { DeviceLink } from "../../ui/links.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge, type Status } from "../../ui/status.tsx";
import { type Column, Detailed } from "../../ui/table.tsx";
import { Agents } from "./agents.tsx";
import { DevicesFrame } from "./frame.tsx";
import { Health } from "./health.tsx";

type Device = ItemOf<"GET /devices">;

const STATES: Record<Device["state"], Status> = {
  unreachable: { tone: "bad", label: "Unreachable" },
  stale: { tone: "bad", label: "No recent poll" },
  failing: { tone: "warn", label: "Missed a poll" },
  partial: { tone: "warn", label: "Partial poll" },
  unpolled: { tone: "plain", label: "Not polled" },
  ok: { tone: "good", label: "Answering" },
};

const COLUMNS: Column<Device>[] = [
  { title: "Device", cell: ({ device }) => <DeviceLink device={device} /> },
  {
    title: "State",
    cell: ({ state, poll }) => (
      <Detailed detail={poll?.error}>
        <Badge {...STATES[state]} />
      </Detailed>
    ),
  },
  { title: "Agent", cell: ({ poll }) => poll?.agent },
  {
    title: "Last response",
    kind: "short",
    cell: ({ poll }) => poll && (poll.last_answer ? ago(poll.last_answer) : "Never"),
  },
  { title: "Ports", kind: "number", cell: ({ poll }) => poll && groupDigits(poll.ports) },
  { title: "Poll duration", kind: "number", cell: ({ poll }) => poll && formatDuration(poll.duration_ms) },
  {
    title: "Failed polls",
    kind: "number",
    cell: ({ poll }) => poll && `${groupDigits(poll.failures)} of ${groupDigits(poll.polls)}`,
  },
];

export function DevicesPage() {
  const [{ q = "" }, change] = useView();
  const paging = usePaging();
  return (
    <DevicesFrame>
      <Health />
      <Agents />
      <Card
        title="Devices"
        about="Devices with problems are listed first."
        actions={<SearchBox label="Search devices" value={q} onChange={(q) => change({ q }, "replace")} />}
      >
        <PagedTable
          label="Devices"
          from={useResource("GET /devices", { query: { q, ...paging } }, LIVE_MS)}
          paging={paging}
          columns={COLUMNS}
          rowKey={(row) => row.device}
          empty={
            <Empty icon={Server} title={q ? "No device matches" : "No device has been polled"}>
              Devices are listed under <code>devices</code> in an agent's settings. Run <code>linemeter check</code> to
              test them.
            </Empty>
          }
        />
      </Card>
    </DevicesFrame>
  );
}
