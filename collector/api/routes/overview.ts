import { healthOf } from "../../health/health.ts";
import { type BoardView, type LevelTotal, leadingRows, levelTotals, standingsIn } from "../../ledger/board-view.ts";
import { countOpenReports } from "../../ledger/pages.ts";
import type { Context } from "../call.ts";
import { dollars, freshness, showStanding } from "./standings.ts";

const LINES_SHOWN = 10;
const CONCERNS_SHOWN = 20;

function sum(totals: LevelTotal[]) {
  const levels = { over: 0, near: 0, heading: 0, ok: 0, idle: 0 };
  for (const { level, lines } of totals) levels[level] += Number(lines);
  const add = (field: "lines" | "linesDown" | "overageCents" | "creditCents") =>
    totals.reduce((sum, total) => sum + total[field], 0n);
  return {
    lines: Number(add("lines")) - levels.idle,
    levels,
    lines_down: Number(add("linesDown")),
    overage: dollars(add("overageCents")),
    credit: dollars(add("creditCents")),
  };
}

/** An ISP is told nothing of the network, not even when it was last read: that would count others' devices. */
function networkOf({ site, nowMs }: Context) {
  const { healthy, concerns, agents, devices } = healthOf(site, nowMs);
  const health = {
    healthy,
    concerns: concerns.slice(0, CONCERNS_SHOWN),
    concern_count: concerns.length,
    agents: agents.length,
    silent_agents: agents.filter(({ silent }) => silent).length,
    devices: devices.length,
    silent_devices: devices.filter(({ state }) => state === "unreachable" || state === "stale").length,
  };
  return {
    health,
    last_reading: devices.reduce((latest, { answeredMs }) => Math.max(latest, answeredMs ?? 0), 0) || null,
  };
}

export function overviewOf(call: Context) {
  const { site, caller, isp, nowMs } = call;
  const { ledger } = site;
  const first = (view: Pick<BoardView, "sort" | "levels">) =>
    standingsIn(ledger, leadingRows(ledger, { ...view, isp, descending: true }, LINES_SHOWN)).map(showStanding);
  const totals = levelTotals(ledger, isp);
  const isps = isp === undefined ? [...site.isps.keys()] : [isp];
  return {
    now: nowMs,
    ...freshness(call),
    ...sum(totals),
    isps: isps.map((id) => ({ isp: id, ...sum(totals.filter((total) => total.isp === id)) })),
    over: first({ sort: "percent", levels: ["over"] }),
    near: first({ sort: "percent", levels: ["near"] }),
    heading: first({ sort: "percent", levels: ["heading"] }),
    top_users: first({ sort: "down" }).filter(({ down }) => down.used_bytes > 0n),
    open_reports: countOpenReports(ledger, isp),
    ...(caller.isp === null ? networkOf(call) : { health: null, last_reading: null }),
  };
}
