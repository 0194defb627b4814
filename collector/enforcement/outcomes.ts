// Records what agents report about restrictions, and notifies the ISP and the NOC. Call these inside a transaction.
import type { Outcome } from "../../agent/protocol.ts";
import { quote } from "../../common/failure.ts";
import type { Author } from "../ledger/audit.ts";
import { type Measure, putMeasure } from "../ledger/measures.ts";
import { raiseNocNotice, raiseRestrictionNotice } from "../notices/raise.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import type { Site } from "../site/site.ts";
import { advance, LOST } from "./steps.ts";

const NO_RECORD = "The agent has no record of this restriction, so it cannot restore the port.";

/** Idempotent: an outcome that is reported twice changes nothing the second time. */
export function recordOutcome(site: Site, known: Measure, outcome: Outcome, author: Author): void {
  const { nowMs } = author;
  // Clamp the agent's times, because its clock may be a few minutes off.
  const clamp = (ms: number, fromMs: number) => Math.max(fromMs, Math.min(ms, nowMs));
  const trouble = outcome.state === "unknown" && known.appliedMs !== null ? NO_RECORD : outcome.trouble;
  let measure = { ...known, trouble, replaced: outcome.replaced ?? known.replaced };
  if (trouble !== null && trouble !== known.trouble) alertOfError(site, measure, nowMs);

  if (outcome.appliedMs !== null && measure.appliedMs === null) {
    const applied = { ...measure, appliedMs: clamp(outcome.appliedMs, measure.openedMs) };
    measure = advance(site, applied, "applied", "The agent has applied it.", author);
    notifyIsp(site, measure, "applied", appliedText(site, measure), nowMs);
    if (known.state === "lifting") measure = advance(site, measure, "lifting", known.reason, author);
  }

  const isLifting = known.state === "lifting";
  if (outcome.state === "restored") {
    const endedMs = clamp(outcome.endedMs ?? nowMs, measure.appliedMs ?? measure.openedMs);
    const reason = isLifting ? known.reason : outcome.lost ? LOST : "Its time ran out.";
    if (reason === LOST) alertOfLoss(site, measure, nowMs);
    finishLifting(site, { ...measure, endedMs }, reason, author);
  } else if (measure.appliedMs === null && (outcome.state === "failed" || (outcome.state === "unknown" && isLifting))) {
    if (isLifting) advance(site, measure, "cancelled", known.reason, author);
    else advance(site, measure, "failed", "The agent could not apply it, and the port is as it was.", author);
  } else putMeasure(site.ledger, measure);
}

/** Ends a measure whose port is back in its original state. */
export function finishLifting(site: Site, measure: Measure, reason: string, author: Author): Measure {
  if (measure.appliedMs === null) return advance(site, measure, "cancelled", reason, author);
  // A reason written by staff is internal, and is not shown to the ISP.
  const why = measure.overruled ? "" : ` ${reason}`;
  notifyIsp(site, measure, "lifted", `The restriction is lifted.${why}`, author.nowMs);
  return advance(site, measure, "lifted", reason, author);
}

function appliedText({ zone }: Site, { shuts, untilMs }: Measure): string {
  const until = `until capacity is ordered, or ${formatLocalTime(untilMs, zone)} at the latest`;
  return `The line passed its limit, and is ${shuts ? "shut off" : "restricted"} ${until}.`;
}

function notifyIsp(site: Site, measure: Measure, event: "applied" | "lifted", text: string, nowMs: number): void {
  const { id, isp, line, period, direction, usedBytes, limitBytes } = measure;
  const figures = event === "applied" ? { usedBytes, limitBytes } : {};
  raiseRestrictionNotice(site, { event, restriction: id, isp, line, period, direction, ...figures, text }, nowMs);
}

function alertOfLoss(site: Site, { id, line, device }: Measure, nowMs: number): void {
  const text = `Line ${quote(line)} is no longer restricted: device ${quote(device)} has lost the values, or someone changed them.`;
  const remedy = "If that was meant, exempt the line. Otherwise it becomes due again in an hour";
  const notice = { kind: "restriction-lost", key: id, line, reference: id, text, remedy };
  raiseNocNotice(site, { ...notice, severity: "warning" }, nowMs);
}

/** Alerts the NOC at most once for applying the restriction, and once for lifting it. */
function alertOfError(site: Site, { id, line, appliedMs, trouble }: Measure, nowMs: number): void {
  const doing = appliedMs === null ? "Restricting" : "Restoring";
  const text = `${doing} line ${quote(line)} ran into an error: ${trouble}`;
  const remedy = `Check the port, and see \`linemeter enforcement show ${id}\``;
  const notice = { kind: "action-failed", key: `${id} ${doing}`, line, reference: id, text, remedy };
  raiseNocNotice(site, { ...notice, severity: "fault" }, nowMs);
}
