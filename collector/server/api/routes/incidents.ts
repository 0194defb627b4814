import { Failure, quote } from "../../../../common/failure.ts";
import { inSlices } from "../../../billing/snapshot.ts";
import { time } from "../../../imports/values/dates.ts";
import { name, prose } from "../../../imports/values/names.ts";
import { type Incident, listIncidents } from "../../../ledger/incidents.ts";
import { type MaintenanceWindow, windowsAfter } from "../../../ledger/maintenance.ts";
import { countIncidents, countReports } from "../../../ledger/pages.ts";
import { periodAt, periodOf } from "../../../site/isps.ts";
import type { Site } from "../../../site/site.ts";
import { availabilities, type IspAvailability, sumByIsp, TIME_KINDS } from "../../../usage/outages/availability.ts";
import { incidentNumbered, linesOf, outageIdOf, reportIncident } from "../../../usage/outages/incidents.ts";
import { cancelMaintenance, planMaintenance } from "../../../usage/outages/maintenance.ts";
import { type Handlers, inSnapshot, paged, sliced } from "../call.ts";
import type { incidentEndpoints } from "../contract/incidents.ts";
import { fromField, fromFields } from "./entries.ts";
import { savingReports } from "./outages.ts";
import { showTimes } from "./shapes.ts";

export function showIncident({ ledger }: Site, { beganMs, endedMs, linesDown, ...incident }: Incident) {
  const outage = outageIdOf(incident.id);
  return {
    ...incident,
    began: beganMs,
    ended: endedMs,
    lines_down: linesDown,
    outage,
    reports: countReports(ledger, outage),
  };
}

function showWindow({ fromMs, untilMs, ...window }: MaintenanceWindow) {
  return { ...window, from: fromMs, until: untilMs };
}

function incidentNamed(site: Site, text: string): Incident {
  if (/^\d{1,15}$/.test(text)) return incidentNumbered(site, Number(text));
  throw new Failure({ cause: `there is no incident ${quote(text)}`, remedy: "Give its number" }, "missing");
}

function addUp(sums: Map<string, IspAvailability>, more: IspAvailability): void {
  const sum = sums.get(more.isp);
  sums.set(more.isp, more);
  if (!sum) return;
  more.lines += sum.lines;
  more.slowLines += sum.slowLines;
  for (const kind of TIME_KINDS) more.times[kind] += sum.times[kind];
}

export const incidentHandlers: Handlers<typeof incidentEndpoints> = {
  "GET /incidents": ({ site, query }) => {
    const page = {
      items: listIncidents(site.ledger, query),
      total: countIncidents(site.ledger, query.open),
      exact: true,
    };
    return paged(page, (incident) => showIncident(site, incident));
  },

  "GET /incidents/:incident": ({ site, params, query }) => {
    const incident = incidentNamed(site, params.incident);
    const members = sliced(linesOf(site, incident), query, ({ word, downMs, upMs, ...member }) => ({
      ...member,
      status: word,
      down: downMs,
      up: upMs,
    }));
    return { ...showIncident(site, incident), members };
  },

  "POST /incidents/:incident/report": (call) => {
    const { site, params, body, author } = call;
    const { id } = incidentNamed(site, params.incident);
    const reportedMs = body.reported === undefined ? undefined : fromField(call, "reported", body.reported, time);
    return {
      outage: outageIdOf(id),
      ...savingReports(call, () => reportIncident(site, id, { ...body, reportedMs }, author)),
    };
  },

  "GET /maintenance": ({ site, query, nowMs }) =>
    sliced(windowsAfter(site.ledger, query.all ? 0 : nowMs), query, showWindow),

  "PUT /maintenance/:maintenance": (call) => {
    const window = fromFields(call, { ...call.body, id: call.params.maintenance }, (row) =>
      row.complete({
        id: row.need("id", name),
        device: row.need("device", name),
        fromMs: row.need("from", time),
        untilMs: row.need("until", time),
        reason: row.need("reason", prose),
      }),
    );
    planMaintenance(call.site, window, call.author);
    return showWindow(window);
  },

  "DELETE /maintenance/:maintenance": ({ site, params, author }) => {
    cancelMaintenance(site, params.maintenance, author);
    return { done: true };
  },

  "GET /availability": (call) =>
    inSnapshot(call, async (snapshot) => {
      const { nowMs, query } = call;
      const periods = new Map(
        [...snapshot.isps].map(([id, isp]) => [
          id,
          query.period ? periodOf(snapshot, isp, query.period) : periodAt(snapshot, isp, nowMs),
        ]),
      );
      // Every ISP's lines are gone through, since skipping a long run of others' would leave no chance to pause.
      const steps = function* () {
        for (const line of availabilities(snapshot, periods, nowMs))
          yield line.isp === (call.isp ?? line.isp) ? [line] : [];
      };
      const sums = new Map<string, IspAvailability>();
      for await (const slice of inSlices(snapshot, steps())) for (const sum of sumByIsp(slice)) addUp(sums, sum);
      const isps = [...sums.values()].sort((a, b) => a.isp.localeCompare(b.isp));
      return { isps: isps.map((sum) => ({ ...sum, slow_lines: sum.slowLines, ...showTimes(sum.times) })) };
    }),
};
