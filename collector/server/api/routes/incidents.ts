import { inSlices } from "../../../billing/snapshot.ts";
import { cause } from "../../../imports/kinds/outages.ts";
import { readMaintenance } from "../../../imports/maintenance.ts";
import { readField, readFields } from "../../../imports/typed.ts";
import { time } from "../../../imports/values/dates.ts";
import { type Incident, listIncidents } from "../../../ledger/incidents.ts";
import { type MaintenanceWindow, windowsAfter } from "../../../ledger/maintenance.ts";
import { countIncidents, countReports } from "../../../ledger/pages.ts";
import type { Site } from "../../../site/site.ts";
import { AvailabilitySums, availabilities, periodsAsked } from "../../../usage/outages/availability.ts";
import { disruptions } from "../../../usage/outages/disruptions.ts";
import { incidentNamed, linesOf, outageIdOf, reportIncident } from "../../../usage/outages/incidents.ts";
import { cancelMaintenance, planMaintenance } from "../../../usage/outages/maintenance.ts";
import { type Handlers, inSnapshot, paged, sliced } from "../call.ts";
import type { incidentEndpoints } from "../contract/incidents.ts";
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
    const reporting = {
      isp: body.isp,
      cause: readField(site, "cause", body.cause, cause),
      reportedMs: readField(site, "reported", body.reported, time),
    };
    return {
      outage: outageIdOf(id),
      ...savingReports(call, () => reportIncident(site, id, reporting, author)),
    };
  },

  "GET /maintenance": ({ site, query, nowMs }) =>
    sliced(windowsAfter(site.ledger, query.all ? 0 : nowMs), query, showWindow),

  "PUT /maintenance/:maintenance": (call) => {
    const window = readFields(call.site, { ...call.body, id: call.params.maintenance }, readMaintenance);
    planMaintenance(call.site, window, call.author);
    return showWindow(window);
  },

  "DELETE /maintenance/:maintenance": ({ site, params, author }) => {
    cancelMaintenance(site, params.maintenance, author);
    return { done: true };
  },

  "GET /disruptions": ({ site, isp, query, nowMs }) =>
    sliced(disruptions(site, isp, nowMs), query, (each) => ({ ...each, from: each.fromMs, until: each.untilMs })),

  "GET /availability": (call) =>
    inSnapshot(call, async (snapshot) => {
      const { nowMs, query } = call;
      const periods = periodsAsked(snapshot, snapshot.isps.values(), query.period, nowMs);
      // Yield for other ISPs' lines too. Skipping a long run of them would block the event loop.
      const steps = function* () {
        for (const line of availabilities(snapshot, periods, nowMs))
          yield line.isp === (call.isp ?? line.isp) ? [line] : [];
      };
      const sums = new AvailabilitySums();
      for await (const slice of inSlices(snapshot, steps())) sums.add(slice);
      return { isps: sums.byIsp().map((sum) => ({ ...sum, slow_lines: sum.slowLines, ...showTimes(sum.times) })) };
    }),
};
