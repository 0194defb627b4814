// Renders Prometheus's text format from plain data at each scrape.
import { packageVersion } from "./shipped.ts";

export const METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

/** A name that ends in `_total` is a counter, and any other a gauge. A null value is left out. */
export interface Metric {
  name: string;
  help: string;
  samples: { labels: Record<string, string>; value: number | null }[];
}

/** Returns a function that builds a metric with one sample for each of `items`. */
export function metricsOver<Item>(items: Item[], labelsOf: (item: Item) => Record<string, string> = () => ({})) {
  return (name: string, help: string, measure: (item: Item) => number | boolean | null): Metric => ({
    name: `linemeter_${name}`,
    help,
    samples: items.map((item) => {
      const value = measure(item);
      return { labels: labelsOf(item), value: value === null ? null : Number(value) };
    }),
  });
}

export function inSeconds(ms: number | null): number | null {
  return ms === null ? null : ms / 1000;
}

function processMetrics(): Metric[] {
  const { user, system } = process.cpuUsage();
  const single = (name: string, help: string, value: number) => ({ name, help, samples: [{ labels: {}, value }] });
  return [
    metricsOver([packageVersion()], (version) => ({ version }))("build_info", "The running version.", () => 1),
    single("process_cpu_seconds_total", "CPU time used.", (user + system) / 1e6),
    single("process_resident_memory_bytes", "Memory in use.", process.memoryUsage.rss()),
    single("process_start_time_seconds", "When the process started.", Math.round(performance.timeOrigin / 1000)),
  ];
}

export async function renderMetrics(metrics: Metric[]): Promise<string> {
  // Loaded at the first scrape, to save memory in an agent that is never scraped.
  const { Counter, Gauge, Registry } = await import("prom-client");
  const registry = new Registry();
  for (const { name, help, samples } of [...metrics, ...processMetrics()]) {
    const known = samples.filter((sample) => sample.value !== null);
    if (!known[0]) continue;
    const options = { name, help, labelNames: Object.keys(known[0].labels), registers: [registry] };
    const metric = name.endsWith("_total") ? new Counter(options) : new Gauge(options);
    for (const { labels, value } of known) metric.inc(labels, value ?? 0);
  }
  return registry.metrics();
}
