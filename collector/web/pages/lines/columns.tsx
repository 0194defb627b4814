import { Snail } from "lucide-preact";
import { ispName, isStaff } from "../../data/session.ts";
import { isZero, money, speeds } from "../../format/figures.ts";
import { LineLink } from "../../ui/links.tsx";
import { Badge } from "../../ui/status.tsx";
import { type Column, Detailed } from "../../ui/table.tsx";
import { LEVELS, type ListedLine, PORT_STATES } from "./levels.ts";
import { Meter } from "./meter.tsx";

const syncsSlowly = ({ sync_bps, speed_bps }: ListedLine["down"]) => !!sync_bps && sync_bps < speed_bps;

export const COLUMNS = {
  line: {
    title: "Line",
    sort: "line",
    cell: (row) => (
      <Detailed detail={isStaff() && ispName(row.isp)}>
        <LineLink line={row.line} />
      </Detailed>
    ),
  },
  port: { title: "Port", sort: "device", cell: (row) => <Detailed detail={row.port}>{row.device}</Detailed> },
  speed: { title: "Speed", kind: "short", cell: (row) => speeds(row.down.speed_bps, row.up.speed_bps) },
  level: {
    title: "Standing",
    sort: "-percent",
    cell: (row) => (
      <div class="badges">
        <Badge {...LEVELS[row.level]} />
        {row.state && row.state !== "up" && <Badge {...PORT_STATES[row.state]} />}
        {row.state === "up" && [row.down, row.up].some(syncsSlowly) && (
          <Badge tone="plain" icon={Snail} label="Slow sync" />
        )}
      </div>
    ),
  },
  down: { title: "Downstream", sort: "-down", kind: "meter-cell", cell: (row) => <Meter side={row.down} /> },
  up: { title: "Upstream", sort: "-up", kind: "meter-cell", cell: (row) => <Meter side={row.up} /> },
  overage: {
    title: "Overage",
    sort: "-overage",
    kind: "number",
    cell: (row) => !isZero(row.overage) && money(row.overage),
  },
} satisfies Record<string, Column<ListedLine>>;
