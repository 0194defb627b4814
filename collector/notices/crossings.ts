// Raises notices when usage reaches a threshold or is projected to pass the limit. Only the current period is checked.

import { DAY_MS, formatMoney, formatSize } from "../../common/units.ts";
import { findLineFacts } from "../ledger/inventory.ts";
import { thresholdCandidates, type UsageFigures } from "../ledger/notice-sources.ts";
import { addNotice, hasNotice, type LimitKey } from "../ledger/notices.ts";
import { formerIspIds } from "../ledger/renames.ts";
import { lastRow } from "../ledger/summary-view.ts";
import { DIRECTIONS, type Direction } from "../rules/facts.ts";
import { capacityNeeded } from "../rules/limits.ts";
import type { Details, Notice } from "../rules/notice.ts";
import { type Isp, periodAt, rulebookFor } from "../site/isps.ts";
import { pauseBetweenSlices } from "../site/pause.ts";
import { type Standing, standingOf } from "../usage/standing.ts";
import { type NoticeSite, type Warnings, warningsFor } from "./audience.ts";
import { makeNotice, noticeId } from "./notice.ts";

const BATCH_LINES = 250;
/** Notices expire this long after the period, so that one raised in its last minutes still reaches the next digest. */
const EXPIRES_AFTER_PERIOD_MS = 2 * DAY_MS;

interface LimitUsage extends LimitKey {
  usedBytes: bigint;
  provedBytes: bigint;
  projectedBytes: bigint | null;
}

interface Crossing {
  kind: "threshold" | "projection";
  threshold: number | null;
  key: string[];
}

/** The crossings of this usage for which no notice has been raised yet. */
function newCrossings(
  { ledger }: NoticeSite,
  isp: string,
  { thresholds, projection }: Warnings,
  use: LimitUsage,
): Crossing[] {
  const { line, direction, period, usedBytes, limitBytes, projectedBytes } = use;
  const key = [line, direction, period, limitBytes.toString()];
  const crossings = thresholds
    .filter((threshold) => {
      // A notice of reaching the limit starts enforcement, so it rests on proved bytes as overage does.
      const bytes = threshold < 100 ? usedBytes : use.provedBytes;
      return bytes > 0n && bytes * 1000n >= limitBytes * BigInt(Math.round(threshold * 10));
    })
    .map((threshold): Crossing => ({ kind: "threshold", threshold, key: [...key, String(threshold)] }));
  if (projection && usedBytes < limitBytes && (projectedBytes ?? 0n) > limitBytes) {
    crossings.push({ kind: "projection", threshold: null, key });
  }
  const isRaised =
    ({ kind, key }: Crossing) =>
    (id: string) =>
      hasNotice(ledger, noticeId(id, kind, key));
  return crossings.filter(
    (crossing) => !isRaised(crossing)(isp) && !formerIspIds(ledger, isp).some(isRaised(crossing)),
  );
}

function describe(
  { threshold }: Crossing,
  { direction, usedBytes, limitBytes, projectedBytes }: LimitUsage,
  summed: boolean,
): string {
  const [way, limit] = [summed ? "Combined" : direction === "down" ? "Downstream" : "Upstream", formatSize(limitBytes)];
  if (threshold !== null)
    return `${way} use has reached ${threshold}% of the limit: ${formatSize(usedBytes)} of ${limit}.`;
  return `${way} use is heading for ${formatSize(projectedBytes ?? usedBytes)}, over the limit of ${limit}.`;
}

function noticesOn(site: NoticeSite, isp: Isp, standing: Standing, direction: Direction, nowMs: number): Notice[] {
  const { line, period, meteredMs, summed } = standing;
  const { counted, overage } = standing[direction];
  const { usedBytes, provedBytes, limitBytes } = counted;
  if (limitBytes === null) return [];
  const projectedBytes = meteredMs >= site.settings.notices.projection_after ? counted.projectedBytes : null;
  const use = { line, direction, period: period.name, usedBytes, provedBytes, limitBytes, projectedBytes };
  return newCrossings(site, isp.id, warningsFor(site, isp.id), use).map((crossing) => {
    const book = rulebookFor(isp, period);
    const capacity = capacityNeeded(book, projectedBytes ?? usedBytes, limitBytes);
    const details: Details = {
      projected_bytes: projectedBytes?.toString(),
      overage: overage.toFixed(2),
      capacity_bytes: capacity?.bytes.toString(),
      capacity_cost: capacity?.amount.toFixed(2),
      clause: book.limits?.clause,
      ...(summed && { counts: "sum" }),
    };
    const cost = overage.isZero() ? "" : ` The overage so far is ${formatMoney(overage)}.`;
    const [text, lapsesMs] = [describe(crossing, use, summed) + cost, period.endMs + EXPIRES_AFTER_PERIOD_MS];
    const content = { ...use, threshold: crossing.threshold, text, details, lapsesMs };
    return makeNotice(isp.id, crossing.kind, crossing.key, content, nowMs);
  });
}

/** The new notices that a line's exact standing calls for. */
export function crossingsOf(site: NoticeSite, isp: Isp, standing: Standing, nowMs: number): Notice[] {
  return DIRECTIONS.flatMap((direction) => noticesOn(site, isp, standing, direction, nowMs));
}

/** Like `crossingsOf`, but first calculates the standing from the line's current usage and orders. */
export function crossingsOnLine(site: NoticeSite, line: string, nowMs: number): Notice[] {
  const facts = findLineFacts(site.ledger, line);
  const isp = facts && site.isps.get(facts.line.isp);
  const standing = isp && standingOf(site, isp, periodAt(site, isp, nowMs), facts, nowMs);
  return standing ? crossingsOf(site, isp, standing, nowMs) : [];
}

function looksDue(site: NoticeSite, warnings: Warnings, row: UsageFigures): boolean {
  const { line, period } = row;
  return DIRECTIONS.some((direction) => {
    const [usedBytes, limitBytes] = [row[`${direction}Used`], row[`${direction}Limit`]];
    if (limitBytes === null) return false;
    const use = {
      line,
      direction,
      period,
      usedBytes,
      provedBytes: usedBytes,
      limitBytes,
      projectedBytes: row[`${direction}Projected`],
    };
    return newCrossings(site, row.isp, warnings, use).length > 0;
  });
}

/**
 * The usage summary may be minutes old, so it only selects candidates, among the rows written since `sinceMs`. Each is then
 * recalculated from exact usage.
 */
export async function raiseCrossings(
  site: NoticeSite,
  clock: () => number,
  stopping?: AbortSignal,
  sinceMs = 0,
): Promise<void> {
  const { ledger } = site;
  const byIsp = new Map([...site.isps.keys()].map((isp) => [isp, warningsFor(site, isp)]));
  const lowest = Math.floor(Math.min(1000, ...[...byIsp.values()].flatMap(({ thresholds }) => thresholds)));
  const lastId = lastRow(ledger);
  for (let afterId = 0; afterId < lastId && !stopping?.aborted; afterId += BATCH_LINES) {
    const notices = ledger.read(() =>
      thresholdCandidates(ledger, afterId, BATCH_LINES, lowest, sinceMs).flatMap((row) => {
        const warnings = byIsp.get(row.isp);
        return warnings && looksDue(site, warnings, row) ? crossingsOnLine(site, row.line, clock()) : [];
      }),
    );
    if (notices.length > 0) ledger.write(() => notices.map((notice) => addNotice(ledger, notice)));
    await pauseBetweenSlices(site);
  }
}
