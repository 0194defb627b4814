// Reads changes of port state, and groups lines that go down together into incidents.
import { DAY_MS } from "../../../common/units.ts";
import { addIncident, incidentNear, updateIncident } from "../../ledger/incidents.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import {
  addDownEvent,
  assignDownEvent,
  dropUngroupedDownEvents,
  endDownEvent,
  lineOnPort,
  portOutagesOf,
  soldPorts,
  ungroupedDownEvents,
  wasLastUp,
} from "../../ledger/line-down-events.ts";
import { readMark, writeMark } from "../../ledger/marks.ts";
import { stateChangesSince } from "../../ledger/port-states.ts";
import { cardOf, groupDownEvents, type IncidentKind, incidentEnd } from "../../metering/incident-grouping.ts";
import { dayAt } from "../../rules/calendar.ts";
import type { Site } from "../../site/site.ts";
import { restoreReports } from "./incidents.ts";

const MARK = "incidents.cursor";
const CHANGES_AT_A_TIME = 2000;

/** The time range of a device's new line-down events of one kind. */
interface EventRange {
  device: string;
  kind: IncidentKind;
  fromMs: number;
  toMs: number;
}

/** Processes one batch of state changes. Returns false if there were none. */
export function watchStates(site: Site, nowMs: number): boolean {
  const { ledger, zone } = site;
  const unseen = (limit: number) => stateChangesSince(ledger, Number(readMark(ledger, MARK) ?? 0), limit);
  if (unseen(1).length === 0) return false;
  ledger.write(() => {
    const [ranges, touched] = [new Map<string, EventRange>(), new Set<number>()];
    const changes = unseen(CHANGES_AT_A_TIME);
    for (const change of changes) {
      const { device, sinceMs, state } = change;
      if (change.previous === null) continue;
      // Only `up` ends an event: a port that is disabled for the repair is still out.
      if (state === "up") {
        const incident = endDownEvent(ledger, change, sinceMs);
        if (incident) touched.add(incident);
      } else if (state === "down" && wasLastUp(ledger, change) && lineOnPort(ledger, change, dayAt(sinceMs, zone))) {
        const kind = change.word === "dyingGasp" ? "power" : "network";
        addDownEvent(ledger, change, kind, nowMs);
        const { fromMs = sinceMs, toMs = sinceMs } = ranges.get(kind + device) ?? {};
        ranges.set(kind + device, { device, kind, fromMs: Math.min(fromMs, sinceMs), toMs: Math.max(toMs, sinceMs) });
      }
    }
    for (const range of ranges.values()) gather(site, range, touched);
    for (const id of touched) {
      sumUp(ledger, id);
      restoreReports(site, id, nowMs);
    }
    dropUngroupedDownEvents(ledger, nowMs - DAY_MS);
    const last = changes.at(-1);
    if (last) writeMark(ledger, MARK, String(last.id));
  });
  return true;
}

function gather(
  { ledger, zone, settings }: Site,
  { device, kind, fromMs, toMs }: EventRange,
  touched: Set<number>,
): void {
  const rule = settings.incidents;
  const alone = ungroupedDownEvents(ledger, device, kind, fromMs - rule.within, toMs + rule.within).filter((event) => {
    const id = incidentNear(ledger, device, kind, event.downMs, rule.within);
    if (id === undefined) return true;
    assignDownEvent(ledger, device, event, id);
    touched.add(id);
    return false;
  });
  if (alone.length < rule.least_lines) return;
  for (const events of groupDownEvents(alone, soldPorts(ledger, device, dayAt(toMs, zone)), rule)) {
    const id = addIncident(ledger, device, kind, events[0]?.downMs ?? fromMs);
    for (const event of events) assignDownEvent(ledger, device, event, id);
    touched.add(id);
  }
}

function sumUp(ledger: Ledger, id: number): void {
  const events = portOutagesOf(ledger, id);
  const [card, another] = new Set(events.map((event) => cardOf(event.port)));
  updateIncident(ledger, {
    id,
    card: another === undefined && card ? card : null,
    beganMs: Math.min(...events.map((event) => event.downMs)),
    endedMs: incidentEnd(events.map((event) => event.upMs)),
    lines: events.length,
    linesDown: events.filter((event) => event.upMs === null).length,
  });
}
