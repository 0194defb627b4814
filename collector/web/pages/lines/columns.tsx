import { Turtle } from "lucide-preact";
import { ispName, isStaff } from "../../data/session.ts";
import { isZero, money, speeds } from "../../format/figures.ts";
import { LineLink } from "../../ui/links.tsx";
import { Badge, type Status } from "../../ui/status.tsx";
import { type Column, Detailed } from "../../ui/table.tsx";
import { bothDirections, LEVELS, type ListedLine, PORT_STATES } from "./levels.ts";
import { Meter } from "./meter.tsx";

const syncsSlowly = ({ sync_bps, speed_bps }: ListedLine["down"]) => !!sync_bps && sync_bps < speed_bps;

/** A line is only called on track when there is nothing else to say of it. */
function statusesOf({ level, state, down, up }: ListedLine): Status[] {
  const statuses: Status[] = level === "ok" ? [] : [LEVELS[level]];
  if (state && state !== "up") statuses.push(PORT_STATES[state]);
  if (state === "up" && [down, up].some(syncsSlowly))
    statuses.push({ tone: "plain", icon: Turtle, label: "Slow sync" });
  return statuses.length > 0 ? statuses : [LEVELS.ok];
}

export const COLUMNS = {
  line: {
    title: "Line",
    sort: "line",
    kind: "name",
    cell: (row) => (
      <Detailed detail={isStaff() && ispName(row.isp)}>
        <LineLink line={row.line} />
        {row.subscriber && <span class="detail">{row.subscriber}</span>}
        {row.address && <span class="detail">{row.address}</span>}
      </Detailed>
    ),
  },
  port: {
    title: "Port",
    sort: "device",
    kind: "short",
    cell: (row) => <Detailed detail={row.port}>{row.device}</Detailed>,
  },
  speed: { title: "Speed", kind: "short", spare: true, cell: (row) => speeds(row.down.speed_bps, row.up.speed_bps) },
  level: {
    title: "Standing",
    sort: "-percent",
    cell: (row) => (
      <div class="badges">
        {statusesOf(row).map((status) => (
          <Badge key={status.label} {...status} />
        ))}
      </div>
    ),
  },
  down: {
    title: "Downstream",
    sort: "-down",
    kind: "meter-cell",
    cell: (row) => (row.summed ? <Meter side={bothDirections(row)} about="down and up" /> : <Meter side={row.down} />),
  },
  up: {
    title: "Upstream",
    sort: "-up",
    kind: "meter-cell",
    cell: (row) => <Meter side={row.up} about={row.summed ? "shares the limit" : undefined} />,
  },
  overage: {
    title: "Overage",
    sort: "-overage",
    kind: "number",
    cell: (row) => !isZero(row.overage) && money(row.overage),
  },
} satisfies Record<string, Column<ListedLine>>;
