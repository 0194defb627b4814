// Turns the API's answers into what the charts draw. Bytes become floats only here, and only to be looked at.
import type { Direction } from "../../../rules/facts.ts";
import type { Plot, Trace } from "../../charts/options.ts";
import type { Band, Shading } from "../../charts/paint.ts";
import { rate, size } from "../../format/figures.ts";
import { day, local, moment } from "../../format/time.ts";
import { DIRECTION_NAMES } from "../lines/levels.ts";
import type { Line, RateSeries, Series, Standing } from "./model.ts";

export function bandOf(from: string, to: string): Band {
  return { fromMs: Date.parse(from), toMs: Date.parse(to) };
}

export function shadingsOf(line: Line, series: Series | undefined, nowMs: number): Shading[] {
  const whenPortWas = (...states: string[]) =>
    (series?.states ?? []).filter(({ state }) => states.includes(state)).map(({ from, to }) => bandOf(from, to));
  const reported = line.outages.map(({ began, reported, restored }) => ({
    fromMs: Date.parse(began ?? reported),
    toMs: restored ? Date.parse(restored) : nowMs,
  }));
  return [
    { label: "Unmetered", colour: "muted", look: "hatched-band", bands: whenPortWas("unknown") },
    { label: "Port down", colour: "warn-mark", look: "solid-band", bands: whenPortWas("down", "disabled") },
    { label: "Reported outage", colour: "bad-mark", look: "capped-band", bands: reported },
  ];
}

/** Use so far at each midnight and now, the limit as the orders raised it, and the projection. */
export function usagePlot(
  line: Line,
  side: Standing["down"],
  direction: Direction,
  series: Series | undefined,
  nowMs: number,
): Plot {
  const range = bandOf(line.period.start, line.period.end);
  const untilMs = Math.min(nowMs, range.toMs);
  const used = new Map([[range.fromMs, 0]]);
  const summed = line.standing?.summed;
  const daily = new Map(
    line.days.map((each) => [each.day, BigInt(each[`${direction}_bytes`]) + (summed ? BigInt(each.up_bytes) : 0n)]),
  );
  let sum = 0n;
  for (let date = local(line.period.first); date.toMillis() < untilMs; ) {
    sum += daily.get(date.toFormat("yyyy-MM-dd")) ?? 0n;
    date = date.plus({ days: 1 }).startOf("day");
    used.set(Math.min(date.toMillis(), untilMs), Number(sum));
  }

  // An order counts for the whole period, but is drawn from when it was entered.
  const steps = line.orders
    .filter((order) => order.in_period && (summed || order.direction === direction))
    .map(({ entered, added_bytes }) => {
      const enteredMs = Date.parse(entered ?? line.period.start);
      return {
        bytes: Number(added_bytes),
        atMs: enteredMs < range.toMs ? Math.max(range.fromMs, enteredMs) : range.fromMs,
      };
    });
  const timesMs = [...new Set([...used.keys(), ...steps.map(({ atMs }) => atMs), range.toMs])].sort((a, b) => a - b);

  const traces: Trace[] = [
    { label: "Used", colour: direction, look: "area", values: timesMs.map((ms) => used.get(ms)) },
  ];
  if (side.projected_bytes !== null && untilMs < range.toMs) {
    const ends = new Map([
      [untilMs, Number(sum)],
      [range.toMs, Number(side.projected_bytes)],
    ]);
    traces.push({ label: "Projected", colour: direction, look: "dotted", values: timesMs.map((ms) => ends.get(ms)) });
  }
  if (side.base_limit_bytes !== null) {
    const limitAt = (ms: number) =>
      steps.reduce((limit, { atMs, bytes }) => limit + (atMs <= ms ? bytes : 0), Number(side.base_limit_bytes));
    traces.push({ label: "Limit", colour: "soft", look: "dashed", stepped: true, values: timesMs.map(limitAt) });
  }
  return { timesMs, traces, range, shadings: shadingsOf(line, series, nowMs), formatValue: size, formatTime: moment };
}

/** The steps within a range, with a null wherever readings are missing so that no line is drawn across the gap. */
function stepsIn({ time_ms, step_ms }: RateSeries, { fromMs, toMs }: Band) {
  const steps: { timeMs: number; at: number | null }[] = [];
  for (const [at, timeMs] of time_ms.entries()) {
    if (timeMs < fromMs - step_ms || timeMs > toMs) continue;
    const dueMs = (steps.at(-1)?.timeMs ?? Infinity) + step_ms;
    if (timeMs > dueMs) steps.push({ timeMs: dueMs, at: null });
    steps.push({ timeMs, at });
  }
  return {
    timesMs: steps.map(({ timeMs }) => timeMs),
    pick: (values: (number | null)[]) => steps.map(({ at }) => (at === null ? null : (values[at] ?? null))),
  };
}

export function throughputPlot(series: RateSeries, range: Band, shadings: Shading[], billed: Line["percentile"]): Plot {
  const { timesMs, pick } = stepsIn(series, range);
  const traces: Trace[] = [
    { label: "Downstream", colour: "down", look: "area", values: pick(series.down_bps) },
    { label: "Upstream", colour: "up", look: "line", values: pick(series.up_bps) },
    ...percentileTraces(billed, series, timesMs),
  ];
  return { timesMs, traces, range, shadings, formatValue: rate, formatTime: moment };
}

/** The billed percentile with a mark on its sample, or the graph's own 95th percentile for a line that is billed otherwise. */
function percentileTraces(percentile: Line["percentile"], series: RateSeries, timesMs: number[]): Trace[] {
  const level = (label: string, bps: number | null): Trace => ({
    label,
    colour: "soft",
    look: "dashed",
    values: timesMs.map(() => bps),
  });
  if (!percentile) return [level("95th percentile, downstream", series.down_95th_bps)];
  const values = timesMs.map((ms) => (ms === Date.parse(percentile.from ?? "") ? percentile.bps : null));
  return [
    level(`Percentile ${percentile.at}, ${percentile.direction}stream`, percentile.bps),
    { label: "The sample that counts", colour: "bad-mark", look: "marks", values },
  ];
}

export function syncPlot(line: Line, series: Series, direction: Direction, range: Band, nowMs: number): Plot {
  const { timesMs, pick } = stepsIn(series, range);
  const orders = series.ordered.map((span) => ({ ...bandOf(span.from, span.to), bps: span[`${direction}_bps`] }));
  const orderedAt = (ms: number) => orders.find(({ fromMs, toMs }) => fromMs <= ms && ms < toMs)?.bps ?? null;
  const traces: Trace[] = [
    {
      label: "Sync rate",
      colour: direction,
      look: "area",
      stepped: true,
      values: pick(series[`${direction}_sync_bps`]),
    },
    { label: "Ordered speed", colour: "soft", look: "dashed", stepped: true, values: timesMs.map(orderedAt) },
  ];
  return { timesMs, traces, range, shadings: shadingsOf(line, series, nowMs), formatValue: rate, formatTime: moment };
}

export function dailyPlot({ days, period }: Line): Plot {
  const bars = (direction: Direction): Trace => ({
    label: DIRECTION_NAMES[direction],
    colour: direction,
    look: "bars",
    values: days.map((each) => Number(each[`${direction}_bytes`])),
  });
  return {
    timesMs: days.map((each) => local(each.day).set({ hour: 12 }).toMillis()),
    traces: [bars("down"), bars("up")],
    range: bandOf(period.start, period.end),
    shadings: [],
    formatValue: size,
    formatTime: day,
  };
}
