// A line's usage, compared with its transfer limits.

import type { Decimal } from "decimal.js";
import { HOUR_MS } from "../../common/units.ts";
import { eachLine } from "../ledger/inventory.ts";
import { spansWithin } from "../ledger/line-days.ts";
import { lineUsage } from "../ledger/usage.ts";
import { UsageReader } from "../ledger/usage-reader.ts";
import { addDays, dayAt, startOfDay } from "../rules/calendar.ts";
import { type Direction, hasPort, type Line, type LineFacts, type LineSpan, portsOf } from "../rules/facts.ts";
import { LEVELS, type Level, levelOf, percentOfLimit, type UseAndLimit } from "../rules/levels.ts";
import {
  type Capacity,
  capacityNeeded,
  countedBytes,
  countedDirections,
  isSummed,
  limitOf,
  overageCosts,
  provedBytes,
} from "../rules/limits.ts";
import type { Period } from "../rules/periods.ts";
import type { Rulebook } from "../rules/rulebook.ts";
import { coversDay, spanNearest, spansIn } from "../rules/service.ts";
import { type Isp, rulebookFor } from "../site/isps.ts";
import type { Site } from "../site/site.ts";
import { type MeteredNow, meteredNow } from "./metered-now.ts";

interface DirectionStanding extends UseAndLimit {
  /** The use that is held against the limit: this direction's own, or that of both if they are summed. */
  counted: UseAndLimit;
  percent: number | null;
  /** What the use so far costs, before any waiver. */
  overage: Decimal;
  level: Level;
}

export interface Standing extends Record<Direction, DirectionStanding> {
  line: string;
  isp: string;
  period: Period;
  /** Today's port and speeds, or the nearest in the period. */
  span: LineSpan;
  /** Both directions count toward the limit under `down`. */
  summed: boolean;
  /** The worse of the two directions. */
  level: Level;
  meteredMs: number;
  /** The share of its time in service so far that was metered, to a tenth. Null before its first day. */
  meteredPercent: number | null;
  restsOn32Bits: boolean;
}

const MIN_FOR_PROJECTION_MS = HOUR_MS;

/** Undefined when the line is not in service in the period. Many lines should share `isMetered` and `reader`. */
export function standingOf(
  site: Site,
  isp: Isp,
  period: Period,
  facts: LineFacts,
  nowMs: number,
  isMetered: MeteredNow = meteredNow(site, nowMs),
  reader?: UsageReader,
): Standing | undefined {
  const { line } = facts;
  const today = dayAt(nowMs, site.zone);
  const span = spanNearest({ spans: spansIn(line, period) }, today);
  if (!span) return undefined;
  const book = rulebookFor(isp, period);
  const usage = lineUsage(site.ledger, line, period, reader);
  const { pastMs, comingMs } = timeInService(line, period, site.zone, nowMs);
  const limits = { down: limitOf(book, facts, "down"), up: limitOf(book, facts, "up") };
  const costs = overageCosts(book, usage, limits);

  const side = (direction: Direction): DirectionStanding => {
    const usedBytes = usage[direction];
    const limitBytes = limits[direction]?.bytes ?? null;
    const projectedBytes = project(usedBytes, usage.meteredMs, comingMs);
    const allBytes = countedDirections(book, direction).reduce((sum, each) => sum + usage[each], 0n);
    const counted = {
      usedBytes: allBytes,
      provedBytes: countedBytes(book, usage, direction),
      projectedBytes: project(allBytes, usage.meteredMs, comingMs),
      limitBytes,
    };
    return {
      usedBytes,
      provedBytes: provedBytes(usage, direction),
      projectedBytes,
      limitBytes,
      counted,
      percent: percentOfLimit(allBytes, limitBytes),
      overage: costs[direction],
      level: levelOf(counted),
    };
  };
  const [down, up] = [side("down"), side("up")];
  const level = LEVELS.indexOf(down.level) < LEVELS.indexOf(up.level) ? down.level : up.level;
  const isRunning = pastMs > 0 && comingMs > 0 && coversDay(span, today);
  const isUnmetered = () =>
    hasPort(span) && (isRunning ? !portsOf(span).every(isMetered) : pastMs > 0 && usage.meteredMs === 0);
  return {
    line: line.id,
    isp: isp.id,
    period,
    span,
    down,
    up,
    summed: isSummed(book) && limits.down !== null,
    level: level === "ok" && isUnmetered() ? "unmetered" : level,
    meteredMs: usage.meteredMs,
    meteredPercent: pastMs > 0 ? Math.min(100, Math.floor((usage.meteredMs * 1000) / pastMs) / 10) : null,
    restsOn32Bits: usage.restsOn32Bits,
  };
}

/** An ISP's lines in service in the period, in order of id. */
export function* standingsOf(
  site: Site,
  isp: Isp,
  period: Period,
  nowMs: number,
  reader = new UsageReader(site.ledger, period),
): Generator<Standing> {
  const isMetered = meteredNow(site, nowMs);
  for (const facts of eachLine(site.ledger, isp.id)) {
    const standing = standingOf(site, isp, period, facts, nowMs, isMetered, reader);
    if (standing) yield standing;
  }
}

/** Leaves out the days on which a circuit has no port, since nothing is to be metered then. */
export function timeInService(line: Line, period: Period, zone: string, nowMs: number) {
  const time = { pastMs: 0, comingMs: 0 };
  for (const { span, first, last } of spansWithin(line, period)) {
    if (!hasPort(span)) continue;
    const [fromMs, toMs] = [startOfDay(first, zone), startOfDay(addDays(last, 1), zone)];
    time.pastMs += Math.max(0, Math.min(toMs, nowMs) - fromMs);
    time.comingMs += Math.max(0, toMs - Math.max(fromMs, nowMs));
  }
  return time;
}

/** The rate is taken over the metered time alone, so that a gap does not lower it. */
function project(usedBytes: bigint, meteredMs: number, comingMs: number): bigint | null {
  if (comingMs === 0) return usedBytes;
  if (meteredMs < MIN_FOR_PROJECTION_MS) return null;
  return usedBytes + (usedBytes * BigInt(comingMs)) / BigInt(meteredMs);
}

/** The capacity to order so that the limit covers the projected usage, or the usage so far if there is no projection. */
export function capacityToOrder(
  book: Rulebook,
  { counted: { usedBytes, provedBytes, projectedBytes, limitBytes } }: DirectionStanding,
): Capacity | null {
  const toComeBytes = (projectedBytes ?? usedBytes) - usedBytes;
  return limitBytes === null ? null : capacityNeeded(book, provedBytes + toComeBytes, limitBytes);
}
