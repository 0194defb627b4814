// Turns a line's health into what its charts draw.
import { HOUR_MS } from "../../../../common/units.ts";
import type { Plot, Trace } from "../../charts/options.ts";
import type { Band, Shading } from "../../charts/paint.ts";
import { decibels, rate } from "../../format/figures.ts";
import { moment } from "../../format/time.ts";
import type { Health } from "./model.ts";

type Values = (number | null)[];

export interface Measure {
  title: string;
  /** One list, or the downstream and the upstream one. */
  lists(health: Health): Values[];
  format(value: number): string;
  isCount?: true;
}

export const MEASURES: Measure[] = [
  {
    title: "SNR margin",
    lists: (each) => [each.down_margin_db, each.up_margin_db],
    format: (db) => decibels(db, "dB"),
  },
  {
    title: "Attenuation",
    lists: (each) => [each.down_attenuation_db, each.up_attenuation_db],
    format: (db) => decibels(db, "dB"),
  },
  { title: "Attainable rate", lists: (each) => [each.down_attainable_bps, each.up_attainable_bps], format: rate },
  { title: "Receive power", lists: (each) => [each.receive_power_dbm], format: (dbm) => decibels(dbm, "dBm") },
  { title: "Retrains", lists: (each) => [each.retrains], format: String, isCount: true },
];

/** No line is drawn across a longer time without samples, unless they usually come that seldom. */
const MIN_GAP_MS = 3 * HOUR_MS;

export function healthPlot(health: Health, measure: Measure, range: Band, shadings: Shading[]): Plot {
  const times = health.time_ms;
  const steps = times.slice(1).map((timeMs, at) => timeMs - (times[at] ?? 0));
  const gapMs = Math.max(MIN_GAP_MS, 3 * (steps.toSorted((a, b) => a - b)[steps.length >> 1] ?? 0));
  const points = times.flatMap((timeMs, at) => {
    if (timeMs < range.fromMs - gapMs || timeMs > range.toMs + gapMs) return [];
    return (steps[at - 1] ?? 0) > gapMs
      ? [
          { timeMs: timeMs - 1, at: -1 },
          { timeMs, at },
        ]
      : [{ timeMs, at }];
  });
  const lists = measure.lists(health);
  const traces = lists.map(
    (values, side): Trace => ({
      label: lists.length === 1 ? measure.title : side === 0 ? "Downstream" : "Upstream",
      colour: side === 0 ? "down" : "up",
      look: measure.isCount ? "bars" : side === 0 ? "line" : "dashed",
      values: points.map(({ at }) => values[at] ?? null),
    }),
  );
  const drops = health.drops.map((time) => ({ fromMs: Date.parse(time), toMs: Date.parse(time) + 1 }));
  return {
    timesMs: points.map(({ timeMs }) => timeMs),
    traces,
    range,
    shadings: [...shadings, { label: "Drop between polls", colour: "soft", look: "capped-band", bands: drops }],
    emptyTop: 4,
    formatValue: measure.format,
    formatTime: moment,
  };
}
