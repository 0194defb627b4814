// How each task grows with the number of lines, given a month of daily usage. See docs/benchmarks.md.
import { cpSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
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
const { values, positionals } = parseArgs({ options: { against: { type: "string" } }, allowPositionals: true });
const sizes = positionals.length > 0 ? positionals.map(Number) : [50_000, 500_000];
const month = periodNamed(addPeriods(new Date().toISOString().slice(0, 7), -1), 1, "UTC");
const MONTH_END = {
  usage: ["usage", "--period", month.name, "--format", "csv"],
  bill: ["bill", "--period", month.name, "--format", "csv"],
  close: ["close", "--period", month.name],
  "bill, once closed": ["bill", "--period", month.name, "--format", "csv"],
};

/** Two readings a port fill every day of last month, and of this one so far. */
function fillUsage(opened, devices, ingest = ingestPolls) {
  const times = [month.startMs, Date.now() - 3_600_000];
  for (const device of range(devices)) {
    const polls = times.map((timeMs) => pollAt(device, PORTS, timeMs, 60 * DAY_MS));
    ingest(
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

function importLines(site, port, devices) {
  site.write("linemeter.yaml", collectorSettings(port));
  return site.linemeter("import", "lines", site.write("lines.csv", linesCsv(devices, PORTS)));
}

async function measure(lines) {
  const [site, port, devices] = [benchSite(), await freePort(), Math.ceil(lines / PORTS)];
  const costs = { "import lines": await importLines(site, port, devices) };
  const opened = openLedgerOf(site);
  fillUsage(opened, devices);
  Object.assign(costs, await measureService(site, opened, port, devices));
  opened.ledger.close();
  for (const [task, words] of Object.entries(MONTH_END)) costs[task] = await site.linemeter(...words);
  site.remove();
  const row = ({ cpuSeconds, peakMb }) => ({
    "CPU s": Number(cpuSeconds.toFixed(1)),
    "µs a line": Math.round((cpuSeconds * 1e6) / lines),
    "peak MB": peakMb,
  });
  return Object.fromEntries(Object.entries(costs).map(([task, cost]) => [task, row(cost)]));
}

/**
 * Compares the month end with that of an earlier commit, built in `folder`. That build fills the ledger, and this one
 * gets a copy. Each command runs in both at once, so that they meet the same load on the machine.
 */
async function compare(lines, folder) {
  const load = (path) => import(resolve(folder, path));
  const [earlier, site] = [(await load("test/bench/rig/site.mjs")).benchSite(), benchSite()];
  const devices = Math.ceil(lines / PORTS);
  await importLines(earlier, await freePort(), devices);
  const opened = (await load("test/bench/rig/ledger.mjs")).openLedgerOf(earlier);
  fillUsage(opened, devices, (await load("dist/collector/readings/ingest.js")).ingestPolls);
  opened.ledger.close();
  cpSync(earlier.folder, site.folder, { recursive: true });
  // The first command migrates the ledger, which is no part of a month end.
  await site.linemeter("usage", "L0-0");
  const rows = {};
  for (const [task, words] of Object.entries(MONTH_END)) {
    const [before, now] = await Promise.all([earlier.linemeter(...words), site.linemeter(...words)]);
    rows[task] = {
      "earlier CPU s": Number(before.cpuSeconds.toFixed(1)),
      "CPU s": Number(now.cpuSeconds.toFixed(1)),
      ratio: Number((now.cpuSeconds / before.cpuSeconds).toFixed(2)),
      "earlier peak MB": before.peakMb,
      "peak MB": now.peakMb,
    };
  }
  for (const each of [earlier, site]) each.remove();
  return rows;
}

console.log(machine());
for (const lines of sizes) {
  const rows = await (values.against ? compare(lines, values.against) : measure(lines));
  console.log(`${lines} lines`);
  console.table(rows);
}
process.exit();
