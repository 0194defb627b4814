import { Clock, ShieldAlert, ShieldCheck } from "lucide-preact";
import { LIVE_MS, useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { ispName, may } from "../../data/session.ts";
import { size } from "../../format/figures.ts";
import { moment } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { CursorTable } from "../../ui/cursor-table.tsx";
import { Segments } from "../../ui/filters.tsx";
import { LineLink } from "../../ui/links.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { Badge, Sentence, type Status } from "../../ui/status.tsx";
import { type Column, Detailed, Table } from "../../ui/table.tsx";
import { DIRECTION_NAMES } from "../lines/levels.ts";
import { Decisions, describeMeasure } from "./decisions.tsx";
import type { Measure } from "./model.ts";

export const RESTRICTED: Status = { tone: "bad", label: "Restricted", icon: ShieldAlert };

const STATES: Record<Measure["state"], Status> = {
  withheld: { tone: "plain", label: "Withheld" },
  "dry-run": { tone: "plain", label: "Dry run" },
  proposed: { tone: "warn", label: "Awaits approval", icon: Clock },
  queued: { tone: "info", label: "Queued", icon: Clock },
  sent: { tone: "info", label: "Sent to the agent", icon: Clock },
  applied: RESTRICTED,
  lifting: { tone: "info", label: "Being lifted", icon: Clock },
  lifted: { tone: "good", label: "Lifted" },
  ordered: { tone: "good", label: "Ordered" },
  rejected: { tone: "plain", label: "Rejected" },
  cancelled: { tone: "plain", label: "Cancelled" },
  failed: { tone: "bad", label: "Failed" },
};

const columns = (): (Column<Measure> | false)[] => [
  {
    title: "Line",
    cell: ({ line, period, isp }) => (
      <Detailed detail={ispName(isp)}>
        <LineLink line={line} period={period} />
      </Detailed>
    ),
  },
  {
    title: "Usage",
    kind: "short",
    cell: (row) => (
      <Detailed detail={row.summed ? "Both directions" : DIRECTION_NAMES[row.direction]}>
        {size(row.used_bytes)} of {size(row.limit_bytes)}
      </Detailed>
    ),
  },
  {
    title: "Measure",
    kind: "prose",
    cell: (row) => (
      <Detailed detail={<Sentence text={row.trouble ?? row.reason} />}>
        <strong>{describeMeasure(row)}</strong>
      </Detailed>
    ),
  },
  {
    title: "State",
    kind: "short",
    cell: (row) => (
      <Detailed detail={moment(row.ended ?? row.applied ?? row.opened)}>
        <Badge {...STATES[row.state]} />
      </Detailed>
    ),
  },
  may("POST /measures/:measure/approve") && {
    title: "Actions",
    kind: "actions",
    cell: (row) => <Decisions measure={row} />,
  },
];

export function Approvals() {
  return (
    <Card title="Waiting for approval">
      <Loaded from={useResource("GET /measures", { query: { state: "proposed" } }, LIVE_MS)}>
        {({ items, next }) => (
          <>
            <Table label="Waiting for approval" columns={columns()} rows={items} rowKey={(row) => row.id} />
            {next && <p class="pager">More will appear as you approve or reject these.</p>}
          </>
        )}
      </Loaded>
    </Card>
  );
}

const FILTERS = [
  { value: "", label: "All" },
  { value: "applied", label: "In force" },
  { value: "withheld", label: "Withheld" },
  { value: "failed", label: "Failed" },
];

export function Measures() {
  const [{ state = "", before }, change] = useView();
  return (
    <Card
      title="Measures"
      about="Restrictions and automatic orders, newest first."
      actions={
        <Segments label="Measures shown" value={state} options={FILTERS} onChange={(state) => change({ state })} />
      }
    >
      <CursorTable
        label="Measures"
        from={useResource("GET /measures", { query: { state, before, limit: 25 } }, LIVE_MS)}
        columns={columns()}
        rowKey={(row) => row.id}
        empty={
          <Empty icon={ShieldCheck} title={state ? "No matching measures" : "No measure has been taken or proposed"} />
        }
      />
    </Card>
  );
}
