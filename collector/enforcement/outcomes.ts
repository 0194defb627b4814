// Enters what became of a restriction, and tells those concerned. Call these inside a transaction.
import type { Outcome } from "../../agent/protocol.ts";
import { quote } from "../../common/failure.ts";
import type { Author } from "../ledger/audit.ts";
import { type Measure, putMeasure } from "../ledger/measures.ts";
import { raiseNocNotice, raiseRestrictionNotice } from "../notices/raise.ts";
import { formatLocalTime } from "../rules/calendar.ts";
import type { Site } from "../site/site.ts";
import { advance } from "./steps.ts";

const NO_RECORD = "The agent has no record of this restriction, so it cannot restore the port.";

/** An outcome that is told twice changes nothing. */
export function enterOutcome(site: Site, known: Measure, outcome: Outcome, author: Author): void {
  const { nowMs } = author;
  // The agent's clock may be a few minutes out.
  const within = (ms: number, fromMs: number) => Math.max(fromMs, Math.min(ms, nowMs));
  const trouble = outcome.state === "unknown" && known.appliedMs !== null ? NO_RECORD : outcome.trouble;
  let measure = { ...known, trouble, replaced: outcome.replaced ?? known.replaced };
  if (trouble !== null && trouble !== known.trouble) tellOfTrouble(site, measure, nowMs);

  if (outcome.appliedMs !== null && measure.appliedMs === null) {
    const applied = { ...measure, appliedMs: within(outcome.appliedMs, measure.openedMs) };
    measure = advance(site, applied, "applied", "The agent has applied it.", author);
    tellIsp(site, measure, "applied", appliedWords(site, measure), nowMs);
    if (known.state === "lifting") measure = advance(site, measure, "lifting", known.reason, author);
  }

  const isCalledOff = known.state === "lifting";
  if (outcome.state === "restored") {
    const endedMs = within(outcome.endedMs ?? nowMs, measure.appliedMs ?? measure.openedMs);
    finishLifting(site, { ...measure, endedMs }, isCalledOff ? known.reason : "Its time ran out.", author);
  } else if (
    measure.appliedMs === null &&
    (outcome.state === "failed" || (outcome.state === "unknown" && isCalledOff))
  ) {
    if (isCalledOff) advance(site, measure, "cancelled", known.reason, author);
    else advance(site, measure, "failed", "The agent could not apply it, and the port is as it was.", author);
  } else putMeasure(site.ledger, measure);
}

/** The port is as it was before. */
export function finishLifting(site: Site, measure: Measure, reason: string, author: Author): Measure {
  if (measure.appliedMs === null) return advance(site, measure, "cancelled", reason, author);
  // What staff write as their reason is not for the ISP.
  const why = measure.overruled ? "" : ` ${reason}`;
  tellIsp(site, measure, "lifted", `The restriction is lifted.${why}`, author.nowMs);
  return advance(site, measure, "lifted", reason, author);
}

function appliedWords({ zone }: Site, { shuts, untilMs }: Measure): string {
  const until = `until capacity is ordered, or ${formatLocalTime(untilMs, zone)} at the latest`;
  return `The line passed its limit, and is ${shuts ? "shut off" : "restricted"} ${until}.`;
}

function tellIsp(site: Site, measure: Measure, event: "applied" | "lifted", text: string, nowMs: number): void {
  const { id, isp, line, period, direction, usedBytes, limitBytes } = measure;
  const figures = event === "applied" ? { usedBytes, limitBytes } : {};
  raiseRestrictionNotice(site, { event, restriction: id, isp, line, period, direction, ...figures, text }, nowMs);
}

/** Once while it is being applied, and once while it is being lifted. */
function tellOfTrouble(site: Site, { id, line, appliedMs, trouble }: Measure, nowMs: number): void {
  const doing = appliedMs === null ? "Restricting" : "Restoring";
  const text = `${doing} line ${quote(line)} met with trouble: ${trouble}`;
  const remedy = `Check the port, and see \`linemeter enforcement show ${id}\``;
  const told = { kind: "action-failed", key: `${id} ${doing}`, line, reference: id, text, remedy };
  raiseNocNotice(site, { ...told, severity: "fault" }, nowMs);
}
