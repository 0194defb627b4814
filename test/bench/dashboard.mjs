// How the dashboard's answers grow with the number of lines, and how long readings wait meanwhile. See docs/benchmarks.md.
import { setTimeout as sleep } from "node:timers/promises";
import { summaryAsOfMs } from "../../dist/collector/ledger/standings.js";
import { ingestHistory, ingestPolls } from "../../dist/collector/readings/ingest.js";
import { addPeriods, periodNamed } from "../../dist/collector/rules/periods.js";
import { openLedgerOf } from "./rig/ledger.mjs";
import { deviceId, linesCsv, pollAt, range } from "./rig/lines.mjs";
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

const [PORTS, ROUNDS, STEP_MS, DAY_MS, DELIVER_EVERY_MS, MOST_TIMES] = [250, 31, 300_000, 86_400_000, 50, 10];
const ISPS = ["acme", "acme", "acme", "birch", "cedar", "delta", "elm"];
const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1000, 100_000];
const month = periodNamed(addPeriods(new Date().toISOString().slice(0, 7), -1), 1, "UTC");
const inMonth = `period=${month.name}`;

/** Each is a role and the requests that the page makes. */
const QUICK = {
  overview: ["admin", "/overview"],
  "overview, as an ISP": ["isp", "/overview"],
  "list of lines": ["admin", "/lines"],
  "search for one line": ["admin", "/lines?q=L2-117"],
  "search for a device": ["admin", "/lines?q=dslam-3"],
  "search that all match": ["admin", "/lines?q=dslam"],
  "search, as an ISP": ["isp", "/lines?q=L2-11"],
  "search that all match, as an ISP": ["isp", "/lines?q=dslam"],
  "a line's month": ["admin", `/lines/L0-0?${inMonth}`, `/lines/L0-0/series?${inMonth}`],
};
/** No index helps this, so it scans the usage summary in slices. */
const SCANS = {
  "two letters that none match": ["admin", "/lines?q=zz"],
};
const SLOW = {
  "export of lines": ["admin", "/lines.csv"],
  "billing file": ["admin", `/periods/${month.name}/export`],
  review: ["admin", `/periods/${month.name}/review`],
  close: ["admin", `POST /periods/${month.name}/close`],
  "upload of 5,000 lines": ["admin", "POST /imports/lines"],
};

const UPLOAD = linesCsv(20, PORTS).replaceAll("\nL", "\nnew").replaceAll(",dslam-", ",new-");

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const rounded = (value) => Number(value.toFixed(1));

/** Every port has usage for each day since last month began, and one line has all of its five-minute readings. */
function fillUsage(opened, devices) {
  const endMs = Date.now() - 3_600_000;
  const steps = range(Math.floor((endMs - month.startMs) / STEP_MS) - 1);
  const readings = steps.map((step) => ({
    ...pollAt(0, 1, month.startMs + step * STEP_MS).readings[0],
    maxSpeedBps: null,
    orderedBps: null,
  }));
  ingestHistory(opened, deviceId(0), readings, Date.now());
  for (const device of range(devices)) {
    const polls = [month.startMs, endMs].map((timeMs) => pollAt(device, PORTS, timeMs, DAY_MS));
    ingestPolls(opened, polls, Date.now());
  }
}

/** Runs `work` while an agent delivers polls, and gives the time that each delivery took. */
async function whileDelivering(agent, devices, work) {
  let done = false;
  const waits = [];
  const delivering = (async () => {
    for (let turn = 0; !done; turn++) {
      const poll = pollAt(1 + (turn % (devices - 1)), PORTS, Date.now() - 1000);
      const startedMs = performance.now();
      await agent.send([poll]);
      waits.push(performance.now() - startedMs);
      await sleep(DELIVER_EVERY_MS);
    }
  })();
  try {
    return { result: await work(), waits };
  } finally {
    done = true;
    await delivering;
  }
}

async function measure(lines) {
  const [site, port, devices] = [benchSite(), await freePort(), Math.ceil(lines / PORTS)];
  const isps = [...new Set(ISPS)].map((id) => ({ id, tariff: "randolph-2020" }));
  site.write("linemeter.yaml", collectorSettings(port, { isps, api: { requests_per_minute: 100_000 } }));
  const csv = linesCsv(devices, PORTS).replace(/-(\d+),acme,/g, (_, at) => `-${at},${ISPS[at % ISPS.length]},`);
  await site.linemeter("import", "lines", site.write("lines.csv", csv));
  const opened = openLedgerOf(site);
  fillUsage(opened, devices);
  const token = async (role, ...more) =>
    (await site.linemeter("token", "create", "--role", role, "--name", role, ...more)).output.trim();
  const tokens = { admin: await token("admin"), isp: await token("isp", "--isp", "acme") };
  const agent = await sender(site, "agent", port);
  const collector = site.serve("collector");
  await answers(`http://127.0.0.1:${port}/healthz`);
  await until(
    "the first pass over the lines",
    async () => {
      const before = cpuSeconds(collector);
      await sleep(2000);
      return summaryAsOfMs(opened.ledger) && cpuSeconds(collector) - before < 0.3;
    },
    1800,
  );

  async function time([role, ...routes]) {
    const startedMs = performance.now();
    for (const route of routes) {
      const [path, method] = route.split(" ").reverse();
      const headers = { authorization: `Bearer ${tokens[role]}` };
      const body = path.startsWith("/imports") ? new Blob([UPLOAD], { type: "text/csv" }) : undefined;
      const response = await fetch(`http://127.0.0.1:${port}/api/v1${path}`, { method, headers, body });
      if (!response.ok) throw new Error(`${route}: ${await response.text()}`);
      for await (const _ of response.body);
    }
    return performance.now() - startedMs;
  }

  const figures = {};
  async function note(task, work) {
    const { result, waits } = await whileDelivering(agent, devices, work);
    figures[task] = { answerMs: result, medianWaitMs: median(waits), longestWaitMs: Math.max(...waits) };
  }
  await note("no request", () => sleep(3000, 0));
  for (const [task, requests] of Object.entries({ ...QUICK, ...SCANS })) {
    await note(task, async () => {
      const times = [];
      for (const _ of range(ROUNDS)) times.push(await time(requests));
      return median(times);
    });
  }
  for (const [task, requests] of Object.entries(SLOW)) await note(task, () => time(requests));
  console.log(`${lines} lines: the collector's peak memory was ${peakMb(collector)} MB`);
  await stop(collector);
  opened.ledger.close();
  site.remove();
  return figures;
}

console.log(machine());
const measured = [];
for (const lines of sizes) measured.push(await measure(lines));
const [least, most] = [measured[0], measured.at(-1)];
const ratio = (task) => most[task].answerMs / least[task].answerMs || 0;
const rowOf = (task) => ({
  ...Object.fromEntries(sizes.map((lines, at) => [`ms at ${lines}`, rounded(measured[at][task].answerMs)])),
  ratio: rounded(ratio(task)),
  "delivery, median ms": rounded(most[task].medianWaitMs),
  "delivery, longest ms": rounded(most[task].longestWaitMs),
});
console.table(Object.fromEntries(Object.keys(most).map((task) => [task, rowOf(task)])));
const missed = Object.keys(QUICK).filter((task) => ratio(task) > MOST_TIMES);
if (missed.length > 0) console.log(`Over ${MOST_TIMES} times as slow: ${missed.join("; ")}`);
process.exit(missed.length > 0 ? 1 : 0);
