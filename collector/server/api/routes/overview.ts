import { brakeOf } from "../../../enforcement/brake.ts";
import { disputeStore, requestStore } from "../../../ledger/decisions.ts";
import { listIncidents } from "../../../ledger/incidents.ts";
import { countMeasures } from "../../../ledger/measures.ts";
import { countIncidents, countOpenReports } from "../../../ledger/pages.ts";
import {
  countMetered,
  type LevelTotal,
  leadingRows,
  levelTotals,
  type SummaryView,
  standingsIn,
} from "../../../ledger/summary-view.ts";
import { outboxCounts } from "../../../notices/listing.ts";
import { sumLevels } from "../../../usage/summary-figures.ts";
import { isNewSite } from "../../health/checklist.ts";
import { healthOf } from "../../health/health.ts";
import type { Context } from "../call.ts";
import { showIncident } from "./incidents.ts";
import { dollars, freshness, showStanding } from "./standings.ts";

const ROWS_SHOWN = 10;
const CONCERNS_SHOWN = 20;

function showTotals(totals: LevelTotal[]) {
  const { linesInService, levels, linesDown, overageCents, creditCents } = sumLevels(totals);
  return {
    lines: linesInService,
    levels,
    lines_down: linesDown,
    overage: dollars(overageCents),
    credit: dollars(creditCents),
  };
}

/** The network serves every ISP, so only staff see its health and incidents. */
const NO_NETWORK = {
  new_site: false,
  health: null,
  last_reading: null,
  incidents: [],
  open_incidents: 0,
  outbox: null,
  enforcement: null,
};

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
    new_site: isNewSite(site),
    health,
    incidents: listIncidents(site.ledger, { open: true, limit: ROWS_SHOWN }).map((each) => showIncident(site, each)),
    open_incidents: countIncidents(site.ledger, true),
    outbox: outboxCounts(site, nowMs),
    enforcement: {
      approvals: countMeasures(site.ledger, "proposed"),
      restricted: countMeasures(site.ledger, "applied"),
      brake_on: Boolean(brakeOf(site)),
    },
    last_reading: devices.reduce((latest, { answeredMs }) => Math.max(latest, answeredMs ?? 0), 0) || null,
  };
}

export function overviewOf(call: Context) {
  const { site, caller, isp, nowMs } = call;
  const { ledger } = site;
  const first = (view: Pick<SummaryView, "sort" | "levels">) =>
    standingsIn(ledger, leadingRows(ledger, { ...view, isp, descending: true }, ROWS_SHOWN)).map(showStanding);
  const totals = levelTotals(ledger, isp);
  const isps = isp === undefined ? [...site.isps.keys()] : [isp];
  return {
    now: nowMs,
    ...freshness(call),
    ...showTotals(totals),
    metered_now: countMetered(ledger, isp),
    isps: isps.map((id) => ({ isp: id, ...showTotals(totals.filter((total) => total.isp === id)) })),
    over: first({ sort: "percent", levels: ["over"] }),
    near: first({ sort: "percent", levels: ["near"] }),
    heading: first({ sort: "percent", levels: ["heading"] }),
    top_users: first({ sort: "down" }).filter(({ down }) => down.used_bytes > 0n),
    open_reports: countOpenReports(ledger, isp),
    open_requests: requestStore.countOpen(ledger, isp),
    open_disputes: disputeStore.countOpen(ledger, isp),
    ...(caller.isp === null ? networkOf(call) : NO_NETWORK),
  };
}
