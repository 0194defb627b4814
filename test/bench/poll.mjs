// CPU for one poll of a fleet: the agent beside collectd, and the collector beside influxd. See docs/benchmarks.md.
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { startFleet } from "./rig/fleet.mjs";
import { openLedgerOf } from "./rig/ledger.mjs";
import { linesCsv } from "./rig/lines.mjs";
import { startCollectd, startInfluxd, writePoll } from "./rig/neighbours.mjs";
import { answers, benchSite, collectorSettings, cpuSeconds, freePort, machine, peakMb, stop } from "./rig/site.mjs";

const defaults = { devices: "200", ports: "240", every: "10", polls: "4" };
const options = Object.fromEntries(
  Object.entries(defaults).map(([name, value]) => [name, { type: "string", default: value }]),
);
const { influx, ...figures } = parseArgs({ options: { ...options, influx: { type: "boolean" } } }).values;
const { devices, ports, every, polls } = Object.fromEntries(
  Object.entries(figures).map(([name, value]) => [name, Number(value)]),
);
/** At least two polls, so that code is compiled and caches are full. */
const WARM_SECONDS = Math.max(30, 1.5 * every);
/** From this interval up, the three take their turns within each one. Below it they would slow each other, so they run apart. */
const TOGETHER_FROM_SECONDS = 120;

const site = benchSite();

/** Each process's CPU for a whole interval, idling included. `progress` must grow by `expected` in each, or it fell behind. */
async function perPoll(children, progress, expected) {
  await sleep(WARM_SECONDS * 1000);
  const [cpuBefore, before] = [children.map(cpuSeconds), await progress()];
  await sleep(polls * every * 1000);
  const done = ((await progress()) - before) / expected;
  if (done < 0.9 * polls) throw new Error(`only ${done.toFixed(1)} of ${polls} polls were made; raise --every`);
  const costs = children.map((child, at) => ({
    seconds: (cpuSeconds(child) - cpuBefore[at]) / polls,
    mb: peakMb(child),
  }));
  await Promise.all(children.map(stop));
  return costs;
}

async function measureCollectd() {
  const fleet = await startFleet(site, { devices, ports });
  return perPoll([await startCollectd(site, fleet.devices, every)], fleet.served, devices * ports * 6);
}

async function measureInfluxd() {
  const { child, url } = await startInfluxd(site, "rival");
  let written = 0;
  const write = () => writePoll(url, { devices, ports }, Date.now()).then(() => written++, console.error);
  const timer = setInterval(write, every * 1000);
  await write();
  return perPoll([child], () => written, 1).finally(() => clearInterval(timer));
}

async function measureLinemeter() {
  const fleet = await startFleet(site, { devices, ports });
  const influxUrl = influx && (await startInfluxd(site, "series")).url;
  const port = await freePort();
  site.write("linemeter.yaml", collectorSettings(port, influxUrl && { influx: { url: influxUrl } }));
  await site.linemeter("import", "lines", site.write("lines.csv", linesCsv(devices, ports)));
  const agent = { id: "bench", collector: `http://127.0.0.1:${port}`, token: await site.token("bench") };
  site.write("agent.yaml", { data_dir: "agent", poll: { every: `${every}s` }, devices: fleet.devices, agent });
  const collector = site.serve("collector");
  await answers(`${agent.collector}/healthz`);
  const { ledger } = openLedgerOf(site);
  const meteredMs = () => ledger.sql("SELECT total(down_ms) FROM usage").pluck().get();
  return perPoll([site.serve("--config", "agent.yaml", "agent"), collector], meteredMs, devices * ports * every * 1000);
}

console.log(`${devices} devices of ${ports} lines, polled every ${every} s, on ${machine()}`);
const runs = [];
for (const measure of [measureCollectd, measureInfluxd, measureLinemeter]) {
  runs.push(measure());
  await (every < TOGETHER_FROM_SECONDS ? runs.at(-1) : sleep((every * 1000) / 4));
}
const [collectd, influxd, agent, collector] = (await Promise.all(runs)).flat();
const row = ({ seconds, mb }, rival) => ({
  "CPU s a poll": Number(seconds.toFixed(2)),
  "peak MB": mb,
  ...(rival && { ratio: Number((seconds / rival.seconds).toFixed(2)) }),
});
console.table({
  collectd: row(collectd),
  agent: row(agent, collectd),
  influxd: row(influxd),
  collector: row(collector, influxd),
});
process.exit();
