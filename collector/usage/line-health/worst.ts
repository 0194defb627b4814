// The lines that most need a technician: those that retrain often, sync under their sold speed, or have a weak signal.
import { DAY_MS } from "../../../common/units.ts";
import { assignmentsOn, findLine } from "../../ledger/inventory.ts";
import { type LatestHealth, latestHealthOn } from "../../ledger/line-health.ts";
import { soldDevices } from "../../ledger/standings.ts";
import { type AssignedPort, sinceTaken } from "../../readings/port-assignments.ts";
import { dayAt } from "../../rules/calendar.ts";
import type { Line } from "../../rules/facts.ts";
import { coversDay, spanOn } from "../../rules/service.ts";
import type { Site } from "../../site/site.ts";
import { presentSync } from "../outages/availability.ts";
import { lastPortStates } from "../outages/states.ts";
import { HEALTH_STALE_MS, samplesWhileHeld } from "./history.ts";

export type LineProblem = "retrains" | "slow-sync" | "weak-signal";

/** Customers restart their modems now and then, so a few retrains in a day are normal. */
const MIN_RETRAINS_A_DAY = 5;
/** Lines are usually set to train at 6 dB, and drift a little below it. */
const WEAK_MARGIN_DB = 5;
/** The sensitivity of a class B+ GPON ONT. */
const WEAK_POWER_DBM = -27;

export interface TroubledLine {
  line: string;
  isp: string;
  device: string;
  port: string;
  problems: LineProblem[];
  /** In the last 24 hours. Where the device counts none, its drops. */
  retrains: number;
  downSyncBps: number | null;
  upSyncBps: number | null;
  downBps: number;
  upBps: number;
  /** The lower of the two directions'. */
  marginDb: number | null;
  receivePowerDbm: number | null;
  /** Each problem adds from 1 to 2, by how far it is past its threshold. */
  severity: number;
}

export interface Wanted {
  isp?: string;
  device?: string;
  problem?: LineProblem;
}

/** Yields each device's troubled lines in turn, so that a caller can pause between devices. */
export function* troubledLines(
  site: Site,
  { isp, device: only, problem }: Wanted,
  nowMs: number,
): Generator<TroubledLine[]> {
  const [today, lastStateOf] = [dayAt(nowMs, site.zone), lastPortStates(site)];
  for (const device of only === undefined ? soldDevices(site.ledger) : [only]) {
    const health = latestHealthOn(site.ledger, device);
    const sold = assignmentsOn(site.ledger, device).filter(
      (each) => coversDay(each, today) && each.isp === (isp ?? each.isp),
    );
    yield sold.flatMap(({ line: id, port }) => {
      const line = findLine(site.ledger, id);
      const span = line && spanOn(line, today);
      if (!line || !span) return [];
      const { slowSync, ...sync } = presentSync(site, line, nowMs, lastStateOf);
      const held = sinceTaken(site, line, { device, port, first: today, last: today });
      const figures = figuresOf(ownHealth(site, line, held, health.get(port)), nowMs);
      const { downBps, upBps } = span;
      const share = Math.min((sync.downSyncBps ?? downBps) / downBps, (sync.upSyncBps ?? upBps) / upBps);
      const excesses = excessesOf(figures, slowSync ? 1 - share : undefined);
      const problems = [...excesses.keys()];
      if (problem ? !excesses.has(problem) : problems.length === 0) return [];
      const severity = [...excesses.values()].reduce((sum, excess) => sum + 1 + excess, 0);
      return [{ line: id, isp: line.isp, device, port, problems, ...figures, ...sync, downBps, upBps, severity }];
    });
  }
}

export function worstFirst(lines: TroubledLine[]): TroubledLine[] {
  return lines.toSorted((a, b) => b.severity - a.severity || a.line.localeCompare(b.line));
}

/** The part of a port's latest health that dates from after the line took the port. */
function ownHealth(
  site: Site,
  line: Line,
  held: AssignedPort,
  latest: LatestHealth | undefined,
): LatestHealth | undefined {
  if (!latest || latest.timeMs < held.fromMs) return undefined;
  if (held.fromMs < latest.timeMs - DAY_MS - HEALTH_STALE_MS) return latest;
  const troubles = samplesWhileHeld(site, line, held).filter(({ retrains, droppedMs }) => retrains || droppedMs);
  return { ...latest, troubles };
}

function figuresOf(latest: LatestHealth | undefined, nowMs: number) {
  const health = latest && nowMs - latest.timeMs < HEALTH_STALE_MS ? latest : undefined;
  const troubles = health?.troubles.filter(({ timeMs }) => timeMs > nowMs - DAY_MS) ?? [];
  const margins = [health?.downMarginDb, health?.upMarginDb].filter((margin) => margin !== undefined);
  return {
    retrains: troubles.reduce((sum, { retrains }) => sum + (retrains || 1), 0),
    marginDb: margins.length > 0 ? Math.min(...margins) : null,
    receivePowerDbm: health?.receivePowerDbm ?? null,
  };
}

/** For each problem that a line has, how far it is past the threshold, from 0 to 1. */
function excessesOf(
  { retrains, marginDb, receivePowerDbm }: ReturnType<typeof figuresOf>,
  syncShortfall: number | undefined,
) {
  const excesses = new Map<LineProblem, number>();
  if (retrains >= MIN_RETRAINS_A_DAY) excesses.set("retrains", 1 - MIN_RETRAINS_A_DAY / retrains);
  if (syncShortfall !== undefined) excesses.set("slow-sync", syncShortfall);
  const lackDb = Math.max(
    WEAK_MARGIN_DB - (marginDb ?? WEAK_MARGIN_DB),
    WEAK_POWER_DBM - (receivePowerDbm ?? WEAK_POWER_DBM),
  );
  if (lackDb > 0) excesses.set("weak-signal", Math.min(1, lackDb / WEAK_MARGIN_DB));
  return excesses;
}
