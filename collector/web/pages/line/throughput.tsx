import { Activity } from "lucide-preact";
import { useCallback, useMemo } from "preact/hooks";
import { DAY_MS } from "../../../../common/units.ts";
import { Chart } from "../../charts/chart.tsx";
import type { Band, Shading } from "../../charts/paint.ts";
import type { Resource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { rate } from "../../format/figures.ts";
import { duration, moment, nowMs } from "../../format/time.ts";
import { Card, Headline } from "../../ui/card.tsx";
import { Segments } from "../../ui/filters.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { Callout } from "../../ui/status.tsx";
import type { Line, RateSeries, Series } from "./model.ts";
import { bandOf, shadingsOf, throughputPlot } from "./plots.ts";

const RANGES = [
  { value: "1", label: "24 hours" },
  { value: "7", label: "7 days" },
  { value: "", label: "Period" },
];

/** The stretch that the address asks for: one dragged out, the last few days, or the period so far. */
export function useRange(series: RateSeries): Band {
  const [{ from, to, days }] = useView();
  return useMemo(() => {
    if (Number(from) < Number(to)) return { fromMs: Number(from), toMs: Number(to) };
    const whole = bandOf(series.from, series.to);
    const toMs = Math.min(whole.toMs, nowMs());
    return { fromMs: Math.max(whole.fromMs, toMs - (Number(days) || Infinity) * DAY_MS), toMs };
  }, [series, from, to, days]);
}

export function Throughput({ line, series }: { line: Line; series: Resource<Series> }) {
  const [{ from, days = "" }, change] = useView();
  const { data } = series;
  const source = data?.source === "influx" ? "InfluxDB" : "the ledger";
  const shadings = useMemo(() => shadingsOf(line, data, nowMs()), [line, data]);
  const choose = (days: string) => change({ days, from: null, to: null });
  return (
    <Card
      title="Throughput"
      about={data && `Averages over ${duration(data.step_ms)}, from ${source}. Drag across the chart to zoom.`}
      actions={<Segments label="Time shown" value={from ? "zoomed" : days} options={RANGES} onChange={choose} />}
    >
      <Loaded from={series}>
        {(series) =>
          series.time_ms.length > 0 ? (
            <Rates series={series} shadings={shadings} billed={line.percentile} />
          ) : (
            <Empty icon={Activity} title="No readings to draw">
              The port was not read twice in this period, or its raw readings are no longer kept. Daily totals are kept
              for good.
            </Empty>
          )
        }
      </Loaded>
    </Card>
  );
}

interface RatesProps {
  series: RateSeries;
  shadings?: Shading[];
  billed?: Line["percentile"];
}

export function Rates({ series, shadings, billed = null }: RatesProps) {
  const [, change] = useView();
  const range = useRange(series);
  const plot = useMemo(() => throughputPlot(series, range, shadings ?? [], billed), [series, range, shadings, billed]);
  const zoom = useCallback((to: Band) => change({ from: Math.round(to.fromMs), to: Math.round(to.toMs) }), [change]);
  const [down, up] = [series.down_95th_bps, series.up_95th_bps].map((bps) => (bps === null ? "unknown" : rate(bps)));
  const percentiles = billed
    ? { [`Percentile ${billed.at}, as billed`]: rate(billed.bps), Committed: rate(billed.committed_bps) }
    : { "95th percentile down": down, "95th percentile up": up };
  const missing = series.missing.map(({ from, to }) => `from ${moment(from)} to ${moment(to)}`).join(", and ");
  return (
    <div class="card-body">
      {missing && (
        <Callout tone="warn">
          The readings {missing} are no longer kept. The graph and its peaks leave that time out.
        </Callout>
      )}
      <Headline
        facts={{
          ...percentiles,
          "Peak down": rate(Math.max(...series.down_bps)),
          "Peak up": rate(Math.max(...series.up_bps)),
        }}
      />
      <Chart
        label={`Throughput. ${billed?.working ?? `The 95th percentile is ${down} down and ${up} up.`}`}
        plot={plot}
        height={200}
        onZoom={zoom}
      />
    </div>
  );
}
