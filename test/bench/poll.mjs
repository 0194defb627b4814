// CPU for one poll of a fleet: the agent beside collectd, and the collector beside influxd. See docs/benchmarks.md.
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { startFleet } from "./rig/fleet.mjs";
import { openLedgerOf } from "./rig/ledger.mjs";
import { linesCsv, range } from "./rig/lines.mjs";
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
const [WARM_POLLS, WRITES] = [3, 6];
// collectd reads the same at any interval, so it need not wait as long as the agent may.
const COLLECTD = { every: Math.min(every, 10), polls: 4 };

const site = benchSite();
const fleet = await startFleet(site, { devices, ports });

/** Each process's CPU for one poll, once warm. `progress` must grow by `expected` at each poll, or the poller fell behind. */
async function perPoll({ every, polls }, children, progress, expected) {
  await sleep(Math.min(WARM_POLLS * every, 60) * 1000);
  const [cpuBefore, before] = [children.map(cpuSeconds), await progress()];
  await sleep(polls * every * 1000);
  const done = ((await progress()) - before) / expected;
  if (done < 0.9 * polls) throw new Error(`only ${done.toFixed(1)} of ${polls} polls were made; raise --every`);
  return children.map((child, at) => ({ seconds: (cpuSeconds(child) - cpuBefore[at]) / polls, mb: peakMb(child) }));
}

async function measureCollectd() {
  const child = await startCollectd(site, fleet.devices, COLLECTD.every);
  const [cost] = await perPoll(COLLECTD, [child], fleet.served, devices * ports * 6);
  await stop(child);
  return cost;
}

async function measureInfluxd({ child, url }) {
  const write = (turn) => writePoll(url, { devices, ports }, Date.now() - 86_400_000 + turn * 300_000);
  for (const turn of range(WARM_POLLS)) await write(turn);
  const before = cpuSeconds(child);
  for (const turn of range(WRITES)) await write(WARM_POLLS + turn);
  return { seconds: (cpuSeconds(child) - before) / WRITES, mb: peakMb(child) };
}

async function measureLinemeter(influxUrl) {
  const port = await freePort();
  site.write("linemeter.yaml", collectorSettings(port, influxUrl && { influx: { url: influxUrl } }));
  await site.linemeter("import", "lines", site.write("lines.csv", linesCsv(devices, ports)));
  const agent = { id: "bench", collector: `http://127.0.0.1:${port}`, token: await site.token("bench") };
  site.write("agent.yaml", { data_dir: "agent", poll: { every: `${every}s` }, devices: fleet.devices, agent });
  const collector = site.serve("collector");
  await answers(`${agent.collector}/healthz`);
  const { ledger } = openLedgerOf(site);
  const meteredMs = () => ledger.sql("SELECT total(down_ms) FROM usage").pluck().get();
  return perPoll(
    { every, polls },
    [site.serve("--config", "agent.yaml", "agent"), collector],
    meteredMs,
    devices * ports * every * 1000,
  );
}

console.log(`${devices} devices of ${ports} lines, polled every ${every} s, on ${machine()}`);
const collectd = await measureCollectd();
const server = await startInfluxd(site);
const influxd = await measureInfluxd(server);
if (!influx) await stop(server.child);
const [agent, collector] = await measureLinemeter(influx && server.url);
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
