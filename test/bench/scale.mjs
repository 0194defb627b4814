// How each task grows with the number of lines, given a month of daily usage. See docs/benchmarks.md.
import { summaryAsOfMs } from "../../dist/collector/ledger/standings.js";
import { ingestPolls } from "../../dist/collector/readings/ingest.js";
import { addPeriods, periodNamed } from "../../dist/collector/rules/periods.js";
import { openLedgerOf } from "./rig/ledger.mjs";
import { linesCsv, pollAt, range } from "./rig/lines.mjs";
import { sender } from "./rig/sender.mjs";
import {
  answers,
  benchSite,
  collectorSettings,
  cpuSeconds,
  freePort,
  machine,
  peakMb,
  stop,
  until,
} from "./rig/site.mjs";

const [PORTS, AGENTS, POLLS, DAY_MS] = [250, 4, 3, 86_400_000];
const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [50_000, 500_000];
const month = periodNamed(addPeriods(new Date().toISOString().slice(0, 7), -1), 1, "UTC");

/** Two readings a port fill every day of last month, and of this one so far. */
function fillUsage(opened, devices) {
  const times = [month.startMs, Date.now() - 3_600_000];
  for (const device of range(devices)) {
    const polls = times.map((timeMs) => pollAt(device, PORTS, timeMs, 60 * DAY_MS));
    ingestPolls(
      opened,
      polls.map((poll) => ({ ...poll, intervalMs: DAY_MS })),
      Date.now(),
    );
  }
}

async function measureService(site, opened, port, devices) {
  let collector;
  const costOf = async (work, times = 1) => {
    const before = cpuSeconds(collector);
    await work();
    return { cpuSeconds: (cpuSeconds(collector) - before) / times, peakMb: peakMb(collector) };
  };
  const isIdle = async () => {
    const before = cpuSeconds(collector);
    await new Promise((later) => setTimeout(later, 3000));
    return cpuSeconds(collector) - before < 0.1;
  };
  /** A collector makes a pass over every line as it starts. */
  const pass = async () => {
    const startedMs = Date.now();
    collector = site.serve("collector");
    await answers(`http://127.0.0.1:${port}/healthz`);
    return costOf(() =>
      until("the usage summary", async () => summaryAsOfMs(opened.ledger) > startedMs && (await isIdle()), 1800),
    );
  };
  const first = await pass();
  await stop(collector);
  const later = await pass();

  const agents = [];
  for (const agent of range(AGENTS)) agents.push(await sender(site, `agent-${agent}`, port));
  const startMs = Date.now() - POLLS * 300_000;
  const poll = (turn) =>
    agents.map(async ({ send }, agent) => {
      const own = range(devices).filter((device) => device % AGENTS === agent);
      for (let at = 0; at < own.length; at += 20) {
        await send(own.slice(at, at + 20).map((device) => pollAt(device, PORTS, startMs + turn * 300_000)));
      }
    });
  await Promise.all(poll(0));
  const ingestion = await costOf(async () => {
    for (const turn of range(POLLS)) await Promise.all(poll(turn + 1));
  }, POLLS);
  await stop(collector);
  return { "standings and thresholds, first": first, "and again": later, "ingest one poll": ingestion };
}

async function measure(lines) {
  const [site, port, devices] = [benchSite(), await freePort(), Math.ceil(lines / PORTS)];
  site.write("linemeter.yaml", collectorSettings(port));
  const costs = {
    "import lines": await site.linemeter("import", "lines", site.write("lines.csv", linesCsv(devices, PORTS))),
  };
  const opened = openLedgerOf(site);
  fillUsage(opened, devices);
  Object.assign(costs, await measureService(site, opened, port, devices));
  opened.ledger.close();
  const period = ["--period", month.name];
  costs.usage = await site.linemeter("usage", ...period, "--format", "csv");
  costs.bill = await site.linemeter("bill", ...period, "--format", "csv");
  costs.close = await site.linemeter("close", ...period);
  costs["bill, once closed"] = await site.linemeter("bill", ...period, "--format", "csv");
  site.remove();
  return costs;
}

console.log(machine());
for (const lines of sizes) {
  const rows = Object.entries(await measure(lines)).map(([task, cost]) => [
    task,
    {
      "CPU s": Number(cost.cpuSeconds.toFixed(1)),
      "µs a line": Math.round((cost.cpuSeconds * 1e6) / lines),
      "peak MB": cost.peakMb,
    },
  ]);
  console.log(`${lines} lines`);
  console.table(Object.fromEntries(rows));
}
process.exit();
