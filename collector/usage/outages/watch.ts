// Follows the ports' changes of state, and gathers lines that fall together into incidents.
import { DAY_MS } from "../../../common/units.ts";
import { addIncident, incidentNear, updateIncident } from "../../ledger/incidents.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import {
  addFall,
  assignFall,
  dropLooseFalls,
  endFall,
  fallsOf,
  holderOf,
  looseFalls,
  soldPorts,
  wasLastUp,
} from "../../ledger/line-down-events.ts";
import { readMark, writeMark } from "../../ledger/marks.ts";
import { stateChangesSince } from "../../ledger/port-states.ts";
import { cardOf, groupFalls, type IncidentKind, incidentEnd } from "../../metering/incident-grouping.ts";
import { dayAt } from "../../rules/calendar.ts";
import type { Site } from "../../site/site.ts";
import { restoreReports } from "./incidents.ts";

const MARK = "incidents.cursor";
const CHANGES_AT_A_TIME = 2000;

/** Where new falls lie. */
interface Stir {
  device: string;
  kind: IncidentKind;
  fromMs: number;
  toMs: number;
}

/** Takes in one slice of changes. Gives false when there were none. */
export function watchStates(site: Site, nowMs: number): boolean {
  const { ledger, zone } = site;
  const unseen = (limit: number) => stateChangesSince(ledger, Number(readMark(ledger, MARK) ?? 0), limit);
  if (unseen(1).length === 0) return false;
  ledger.write(() => {
    const [stirs, touched] = [new Map<string, Stir>(), new Set<number>()];
    const changes = unseen(CHANGES_AT_A_TIME);
    for (const change of changes) {
      const { device, sinceMs, state } = change;
      if (change.previous === null) continue;
      // A port that is shut for the repair is still out.
      if (state === "up") {
        const incident = endFall(ledger, change, sinceMs);
        if (incident) touched.add(incident);
      } else if (state === "down" && wasLastUp(ledger, change) && holderOf(ledger, change, dayAt(sinceMs, zone))) {
        const kind = change.word === "dyingGasp" ? "power" : "network";
        addFall(ledger, change, kind, nowMs);
        const { fromMs = sinceMs, toMs = sinceMs } = stirs.get(kind + device) ?? {};
        stirs.set(kind + device, { device, kind, fromMs: Math.min(fromMs, sinceMs), toMs: Math.max(toMs, sinceMs) });
      }
    }
    for (const stir of stirs.values()) gather(site, stir, touched);
    for (const id of touched) {
      sumUp(ledger, id);
      restoreReports(site, id, nowMs);
    }
    dropLooseFalls(ledger, nowMs - DAY_MS);
    const last = changes.at(-1);
    if (last) writeMark(ledger, MARK, String(last.id));
  });
  return true;
}

function gather({ ledger, zone, settings }: Site, { device, kind, fromMs, toMs }: Stir, touched: Set<number>): void {
  const rule = settings.incidents;
  const alone = looseFalls(ledger, device, kind, fromMs - rule.within, toMs + rule.within).filter((fall) => {
    const id = incidentNear(ledger, device, kind, fall.downMs, rule.within);
    if (id === undefined) return true;
    assignFall(ledger, device, fall, id);
    touched.add(id);
    return false;
  });
  if (alone.length < rule.least_lines) return;
  for (const falls of groupFalls(alone, soldPorts(ledger, device, dayAt(toMs, zone)), rule)) {
    const id = addIncident(ledger, device, kind, falls[0]?.downMs ?? fromMs);
    for (const fall of falls) assignFall(ledger, device, fall, id);
    touched.add(id);
  }
}

function sumUp(ledger: Ledger, id: number): void {
  const falls = fallsOf(ledger, id);
  const [card, another] = new Set(falls.map((fall) => cardOf(fall.port)));
  updateIncident(ledger, {
    id,
    card: another === undefined && card ? card : null,
    beganMs: Math.min(...falls.map((fall) => fall.downMs)),
    endedMs: incidentEnd(falls.map((fall) => fall.upMs)),
    lines: falls.length,
    linesDown: falls.filter((fall) => fall.upMs === null).length,
  });
}
