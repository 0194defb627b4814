// Whether a line is over its limit now, from the ledger's exact usage, and whether its metering can be trusted.
import { formatDuration } from "../../common/units.ts";
import { portDoubts } from "../ledger/doubts.ts";
import { findLineFacts } from "../ledger/inventory.ts";
import type { Rule } from "../ledger/measures.ts";
import { findPort } from "../ledger/ports.ts";
import type { DoubtKind } from "../metering/doubts.ts";
import { addDays, dayAt, formatLocalTime, startOfDay } from "../rules/calendar.ts";
import { DIRECTIONS, type Direction, type Line, type LineSpan, portsOf } from "../rules/facts.ts";
import { spanOn } from "../rules/service.ts";
import { type Standing, standingOf } from "../usage/standing.ts";
import { openFindingOn } from "../usage/verify/current.ts";
import { type EnforcingSite, type Policy, policyOf } from "./policy.ts";

/** Doubts that suggest a faulty counter. Restarts and gaps are left out, because they can only undercount. */
const SUSPECT_STEPS: DoubtKind[] = ["refused", "held", "fell", "came-back", "taken-back"];

/** One direction of an in-service line whose usage is over its limit. */
export interface Breach {
  policy: Policy;
  standing: Standing;
  direction: Direction;
  /** The proved part of the use. */
  usedBytes: bigint;
  limitBytes: bigint;
  /** When the period ends or the line leaves its port, whichever is first. */
  untilMs: number;
}

/** The reason why a measure is withheld. */
export interface Obstacle {
  rule: Rule;
  reason: string;
}

/** The line's breaches, or a sentence saying why there is nothing to enforce. */
export function breachesOf(site: EnforcingSite, id: string, nowMs: number): Breach[] | string {
  const facts = findLineFacts(site.ledger, id);
  if (!facts) return "The line was withdrawn.";
  const span = spanOn(facts.line, dayAt(nowMs, site.zone));
  if (!span) return "The line is no longer in service.";
  const policy = policyOf(site, facts.line.isp, nowMs);
  if (!policy) return "The agreement no longer calls for it.";
  const { period } = policy.book;
  const standing = standingOf(site, policy.isp, period, facts, nowMs);
  const { end } = lastOnPort(facts.line, span);
  const untilMs = end !== null && end < period.last ? startOfDay(addDays(end, 1), site.zone) : period.endMs;
  const breaches = DIRECTIONS.flatMap((direction): Breach[] => {
    if (!standing) return [];
    const { provedBytes: usedBytes, limitBytes } = standing[direction].counted;
    if (limitBytes === null || usedBytes <= limitBytes) return [];
    return [{ policy, standing, direction, usedBytes, limitBytes, untilMs }];
  });
  return breaches.length > 0 ? breaches : "The line is within its limit.";
}

function lastOnPort(line: Line, span: LineSpan): LineSpan {
  const next = span.end === null ? undefined : spanOn(line, addDays(span.end, 1));
  return next?.device === span.device && next.port === span.port ? lastOnPort(line, next) : span;
}

export function meteringDoubt(site: EnforcingSite, breach: Breach, nowMs: number): Obstacle | undefined {
  const { ledger, zone } = site;
  const { standing, policy, direction } = breach;
  if (standing.restsOn32Bits) {
    return { rule: "32-bit", reason: "Some of its use was counted from 32-bit counters." };
  }
  if ((standing.meteredPercent ?? 0) < policy.min_metered) {
    return { rule: "poorly-metered", reason: `Less than ${policy.min_metered}% of its time this period was metered.` };
  }
  const doubt = portsOf(standing.span)
    .flatMap((port) => findPort(ledger, port) ?? [])
    .flatMap(({ portId }) => portDoubts(ledger, portId, nowMs - policy.doubt_window, Number.MAX_SAFE_INTEGER))
    .find(
      (each) => SUSPECT_STEPS.includes(each.kind) && (standing.summed || (each.direction ?? direction) === direction),
    );
  if (!doubt) return openFinding(site, standing, nowMs);
  const when = `${formatLocalTime(doubt.toMs, zone)}, within the last ${formatDuration(policy.doubt_window)}`;
  return { rule: "doubtful-steps", reason: `Its counter gave a doubtful step (${doubt.kind}) at ${when}.` };
}

function openFinding(site: EnforcingSite, { line, span, period }: Standing, nowMs: number): Obstacle | undefined {
  const devices = new Set(portsOf(span).map(({ device }) => device));
  const [finding] = [...devices].flatMap((device) => openFindingOn(site, line, device, period, nowMs) ?? []);
  return (
    finding && { rule: "open-finding", reason: `\`linemeter verify\` has an open finding on it (${finding.kind}).` }
  );
}
