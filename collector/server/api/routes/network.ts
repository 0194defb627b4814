import { Failure, quote } from "../../../../common/failure.ts";
import { inSlices } from "../../../billing/snapshot.ts";
import { assignmentsOn } from "../../../ledger/inventory.ts";
import { knownDevices } from "../../../ledger/pages.ts";
import { metersOf } from "../../../ledger/ports.ts";
import { cardOf } from "../../../metering/incident-grouping.ts";
import { presentState } from "../../../metering/state.ts";
import { addDays, dayAt, startOfDay } from "../../../rules/calendar.ts";
import { calendarMonth } from "../../../rules/calendar-month.ts";
import { coversDay } from "../../../rules/service.ts";
import { portTraffic } from "../../../usage/port-traffic.ts";
import { type Unmatched, unmatchedOn } from "../../../usage/unmatched.ts";
import { healthDocument } from "../../health/document.ts";
import { healthOf } from "../../health/health.ts";
import { type Context, type Handlers, inSnapshot, paged, pageFrom, sliced } from "../call.ts";
import { DEVICE_STATES, type networkEndpoints } from "../contract/network.ts";

/** Puts `dsl 1/2` before `dsl 1/10`. */
const natural = new Intl.Collator("en", { numeric: true }).compare;

function documentOf({ site, nowMs }: Context) {
  return healthDocument(healthOf(site, nowMs));
}

function devicesOf(call: Context) {
  const { devices, radius } = documentOf(call);
  const polls = new Map(devices.map((poll) => [poll.device, poll]));
  const sources = new Map(radius.map(({ source, silent }) => [source, silent ? ("stale" as const) : ("ok" as const)]));
  return [...new Set([...polls.keys(), ...knownDevices(call.site.ledger)])].map((device) => {
    const poll = polls.get(device) ?? null;
    return { device, state: poll?.state ?? sources.get(device) ?? ("unpolled" as const), poll };
  });
}

function showUnmatched(found: Unmatched) {
  if (found.kind === "never-seen") return { ...found, down_bytes: null, up_bytes: null };
  return { ...found, line: null, isp: null, down_bytes: found.down, up_bytes: found.up };
}

export const networkHandlers: Handlers<typeof networkEndpoints> = {
  "GET /health": (call) => {
    const health = documentOf(call);
    return { ...health, concerns: sliced(health.concerns, call.query, (concern) => concern) };
  },

  "GET /agents": (call) => sliced(documentOf(call).agents, call.query, (agent) => agent),

  "GET /devices": (call) => {
    const { q = "", state } = call.query;
    const devices = devicesOf(call)
      .filter((each) => each.device.toLowerCase().includes(q.toLowerCase()) && each.state === (state ?? each.state))
      .sort((a, b) => DEVICE_STATES.indexOf(a.state) - DEVICE_STATES.indexOf(b.state) || natural(a.device, b.device));
    return sliced(devices, call.query, (device) => device);
  },

  "GET /devices/:device/ports": (call) => {
    const { site, nowMs, params } = call;
    const meters = metersOf(site.ledger, params.device);
    const today = dayAt(nowMs, site.zone);
    const current = assignmentsOn(site.ledger, params.device).filter((assignment) => coversDay(assignment, today));
    const assignments = new Map(current.map((assignment) => [assignment.port, assignment]));
    const ports = [...new Set([...meters.keys(), ...assignments.keys()])];
    if (ports.length === 0 && !devicesOf(call).some(({ device }) => device === params.device)) {
      throw new Failure({ cause: `there is no device ${quote(params.device)}`, remedy: "Check its id" }, "missing");
    }
    return sliced(ports.sort(natural), call.query, (port) => {
      const [seen, assigned] = [meters.get(port)?.seen, assignments.get(port)];
      return {
        port,
        card: cardOf(port),
        state: presentState(seen, nowMs),
        status: seen?.status ?? null,
        last_reading: seen?.timeMs ?? null,
        down_sync_bps: seen?.downSyncBps || null,
        up_sync_bps: seen?.upSyncBps || null,
        line: assigned?.line ?? null,
        isp: assigned?.isp ?? null,
      };
    });
  },

  "GET /devices/:device/traffic": async ({ site, params, query, nowMs }) => {
    const { steps, ...traffic } = await portTraffic(site, { ...params, ...query }, nowMs);
    return {
      from: startOfDay(traffic.first, site.zone),
      to: startOfDay(addDays(traffic.last, 1), site.zone),
      step_ms: traffic.stepMs,
      time_ms: steps.map((step) => step.timeMs),
      down_bps: steps.map((step) => step.downBps),
      up_bps: steps.map((step) => step.upBps),
      missing: traffic.missing.map(({ fromMs, toMs }) => ({ from: fromMs, to: toMs })),
      down_95th_bps: traffic.down95thBps,
      up_95th_bps: traffic.up95thBps,
      carries: traffic.carries,
      ports_added: traffic.portsAdded,
      lines: traffic.lines.map((line) => ({ ...line, down_bytes: line.down, up_bytes: line.up })),
      line_count: traffic.lineCount,
    };
  },

  "GET /unmatched": (call) =>
    inSnapshot(call, async (snapshot) => {
      const { month, device } = call.query;
      const { first, last } = calendarMonth(month, snapshot.zone, call.nowMs);
      const byDevice = function* () {
        for (const name of device ? [device] : knownDevices(snapshot.ledger))
          yield unmatchedOn(snapshot, name, { first, last });
      };
      const page = await pageFrom(inSlices(snapshot, byDevice()), call.query);
      return { ...paged(page, showUnmatched), first, last };
    }),
};
