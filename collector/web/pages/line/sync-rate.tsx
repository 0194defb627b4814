import { useMemo, useState } from "preact/hooks";
import { formatSpeed } from "../../../../common/units.ts";
import type { Direction } from "../../../rules/facts.ts";
import { Chart } from "../../charts/chart.tsx";
import { nowMs } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { type Option, Segments } from "../../ui/filters.tsx";
import type { Line, Series } from "./model.ts";
import { syncPlot } from "./plots.ts";
import { useRange } from "./throughput.tsx";

const DIRECTIONS: Option<Direction>[] = [
  { value: "down", label: "Down" },
  { value: "up", label: "Up" },
];

/** Only DSL ports have one. */
export function SyncRate({ line, series }: { line: Line; series: Series }) {
  const [direction, setDirection] = useState<Direction>("down");
  const range = useRange(series);
  const plot = useMemo(() => syncPlot(line, series, direction, range, nowMs()), [line, series, direction, range]);
  if (![...series.down_sync_bps, ...series.up_sync_bps].some(Boolean)) return null;

  const sync = series[`${direction}_sync_bps`].findLast(Boolean) ?? 0;
  const ordered = series.ordered.at(-1)?.[`${direction}_bps`] ?? 0;
  const about = `Last synced at ${formatSpeed(sync)}, ${sync < ordered ? "below" : "for"} the ${formatSpeed(ordered)} ordered.`;
  return (
    <Card
      title="Sync rate"
      about={about}
      actions={<Segments label="Direction" value={direction} options={DIRECTIONS} onChange={setDirection} />}
    >
      <div class="card-body">
        <Chart label={`Sync rate. ${about}`} plot={plot} height={170} />
      </div>
    </Card>
  );
}
