// A small site, just after the end of March 2026, that has whatever the manual's examples take for granted.
import { mkdirSync } from "node:fs";
import { ingestPolls } from "../../collector/readings/ingest.ts";
import { watchStates } from "../../collector/usage/outages/watch.ts";
import { deliver, GB, hookServer, mailServer, raise } from "../support/notices.ts";
import { freePort } from "../support/processes.ts";
import { poll, putLine, reading, testSite } from "../support/site.ts";
import { trafficOn } from "../support/traffic.ts";

export const NOW_MS = Date.parse("2026-04-02T12:00-04:00");
const LINE_ID = /\b(?:L|DSL|PON|line)-\d+\b/g;
const OUT_LINES = ["F-1", "F-2", "F-3", "F-4"];

/** The lines that a page's commands name without having made them. */
function linesAssumed({ blocks }) {
  const named = (language) =>
    blocks.flatMap((block) => (block.language === language && block.text.match(LINE_ID)) || []);
  const isMade = (id) => named("csv").includes(id) || blocks.some(({ text }) => text.includes(`lines add ${id} `));
  return [...new Set(named("sh"))].filter((id) => !isMade(id));
}

/** Every line is new in March and goes over its limit. Four of them go down together on the 10th. */
const POLLS = [
  { time: "2026-03-02T12:00Z", used: 0n },
  { time: "2026-03-10T12:00Z", used: GB },
  { time: "2026-03-10T12:05Z", used: GB, down: OUT_LINES },
  { time: "2026-03-10T13:00Z", used: GB },
  { time: "2026-03-29T12:00Z", used: 40n * GB, notified: true },
  { time: "2026-04-02T12:00Z", used: 41n * GB },
];

async function liveThroughMarch(site, lines, withNotices) {
  const portOf = (line) => `dsl 9/${lines.indexOf(line) + 1}`;
  for (const line of lines) putLine(site, line, { port: portOf(line), start: "2026-03-02" });
  for (const { time, used, down = [], notified } of POLLS) {
    const timeMs = Date.parse(time);
    const read = (line) => reading(portOf(line), timeMs, 1n + used, 1, { status: down.includes(line) ? "down" : "up" });
    ingestPolls(site, [poll(lines.map(read))], timeMs);
    while (watchStates(site, timeMs));
    if (notified && withNotices) await raise(site, timeMs).then(() => deliver(site, timeMs));
  }
}

export async function siteFor(page) {
  const commands = page.blocks.map((block) => (block.language === "sh" ? block.text : "")).join("\n");
  const [{ devices }, { webhook }, { smtp }] = await Promise.all([trafficOn(["dslam-1"]), hookServer(), mailServer()]);
  // `series resend` needs the setting, but no server.
  const influx = /linemeter series/.test(commands) ? { url: `http://127.0.0.1:${await freePort()}` } : undefined;
  const notices = { email: ["noc@acme.example", "billing@acme.example"], webhook };
  const access = /--isp ixc/.test(commands) ? [{ id: "ixc", tariff: "earthlink-maine" }] : [];
  const site = testSite({
    collector: { listen: "127.0.0.1:0" },
    isps: [{ id: "acme", name: "Acme Net", tariff: "randolph-2020", volume: 1000, notices }, ...access],
    notices: { smtp, noc: { email: ["noc@telco.example"] } },
    devices,
    influx,
  });
  mkdirSync(site.path("backups"));
  await liveThroughMarch(site, [...OUT_LINES, ...linesAssumed(page)], /linemeter notices/.test(commands));
  return Object.assign(site, { deviceAddress: devices[0].address });
}
