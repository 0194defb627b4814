// Turns a Plot into uPlot's options: series, axes and shaded time ranges.
import uPlot from "uplot";
import { DAY_MS } from "../../../common/units.ts";
import { local, siteZone } from "../format/time.ts";
import { type Band, type Colour, colourOf, type Shading, shade } from "./paint.ts";

export interface Trace {
  label: string;
  colour: Colour;
  /** Give each trace its own look, so that colour is not the only way to tell them apart. */
  look: "area" | "line" | "dashed" | "dotted" | "bars" | "marks";
  /** One value per entry of `timesMs`. Null leaves a gap in the line; undefined is skipped and the line continues. */
  values: (number | null | undefined)[];
  stepped?: boolean;
}

export interface Plot {
  timesMs: number[];
  traces: Trace[];
  shadings: Shading[];
  range: Band;
  /** The top of the scale if no value is above 0. By default it suits bytes and bit/s. */
  emptyTop?: number;
  formatValue: (value: number) => string;
  formatTime: (timeMs: number) => string;
}

const FONT = '11px "Inter Variable", system-ui, sans-serif';
const DASHES: Partial<Record<Trace["look"], number[]>> = { dashed: [6, 4], dotted: [2, 3] };

function seriesOf({ label, colour, look, stepped }: Trace, at: number, dense: boolean): uPlot.Series {
  const series = { label, stroke: colourOf(colour), points: { show: false } };
  if (look === "marks") return { ...series, width: 0, points: { show: true, size: 10, fill: colourOf(colour) } };
  if (look === "bars") {
    // Draw the first trace's bars left of each time and the second's right of it, so that they do not overlap.
    const paths = uPlot.paths.bars?.({ size: [0.38, 7], align: at === 0 ? -1 : 1 });
    return { ...series, width: 0, fill: colourOf(colour), paths };
  }
  return {
    ...series,
    width: dense ? 1.1 : 1.75,
    dash: DASHES[look]?.map((length) => length * devicePixelRatio),
    fill: look === "area" ? colourOf(colour, 0.12) : undefined,
    paths: stepped ? uPlot.paths.stepped?.({ align: 1 }) : undefined,
  };
}

function timeLabels(_: uPlot, ticks: number[], _axis: number, _space: number, stepMs: number): string[] {
  return ticks.map(local).map((time) => {
    return time.toFormat(stepMs >= DAY_MS || (time.hour === 0 && time.minute === 0) ? "MMM d" : "HH:mm");
  });
}

/** A scale starts at 0, unless it has values below that, as receive power does. */
function valueRange(min: number, max: number, emptyTop: number): [number, number] {
  return min < 0 ? [Math.floor(min) - 1, Math.ceil(max) + 1] : [0, max > 0 ? max * 1.08 : emptyTop];
}

export function uplotOptions({ timesMs, traces, shadings, range, emptyTop = 1000, formatValue }: Plot) {
  const axis = { stroke: colourOf("muted"), font: FONT, ticks: { show: false } };
  return {
    ms: 1,
    tzDate: (timeMs) => uPlot.tzDate(new Date(timeMs), siteZone()),
    legend: { show: false },
    padding: [8, 16, 0, 0],
    cursor: { y: false, points: { size: 7 }, drag: { x: false, y: false } },
    scales: {
      x: { range: [range.fromMs, range.toMs] },
      y: { range: (_plot, min, max) => valueRange(min, max, emptyTop) },
    },
    axes: [
      { ...axis, size: 26, space: 72, grid: { show: false }, values: timeLabels },
      {
        ...axis,
        size: 60,
        space: 30,
        grid: { stroke: colourOf("border"), width: 1 },
        values: (_plot, ticks) => ticks.map((tick) => (tick === 0 ? "0" : formatValue(tick))),
      },
    ],
    series: [{}, ...traces.map((trace, at) => seriesOf(trace, at, timesMs.length > 200))],
    hooks: { drawAxes: shadings.map((shading) => (plot: uPlot) => shade(plot, shading)) },
  } satisfies Partial<uPlot.Options>;
}
