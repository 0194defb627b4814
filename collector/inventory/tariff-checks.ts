// Checks lines and orders against the tariff when they are entered, so that errors do not wait until billing.

import { type Problem, quote } from "../../common/failure.ts";
import type { Terms } from "../rules/agreement.ts";
import { tariffName } from "../rules/agreement.ts";
import { addDays, type Day } from "../rules/calendar.ts";
import { circuitInstallation } from "../rules/circuits.ts";
import type { Line, LineSpan, Order } from "../rules/facts.ts";
import { limitedUnder, limitOf } from "../rules/limits.ts";
import { addPeriods, periodNameOn } from "../rules/periods.ts";
import { findMonthlyCharge, missingRate } from "../rules/rates.ts";
import { type Rulebook, rulebookOf, rulebookOn } from "../rules/rulebook.ts";
import { spansIn } from "../rules/service.ts";
import type { Site } from "../site/site.ts";

function unknownIsp(line: Line): Problem[] {
  return [{ cause: `there is no ISP ${quote(line.isp)}`, remedy: "Add it under isps in the settings" }];
}

/** The span's first period, and each later one in which other terms take effect. */
function booksOver(terms: Terms, { start, end }: LineSpan): Rulebook[] {
  const changeDays = [terms.since, terms.until && addDays(terms.until, 1), ...terms.stages.map((stage) => stage.from)];
  const later = changeDays
    .filter((day): day is Day => day !== null)
    // Rates that follow the count date take effect up to two periods later.
    .flatMap((day) => [1, 2, 3].map((later) => addPeriods(periodNameOn(addDays(day, -1), terms.billDay), later)))
    .map((name) => rulebookOf(terms, name))
    .filter(({ period }) => period.first > start && (end === null || period.first <= end));
  return [rulebookOn(terms, start), ...later];
}

/** A circuit with its own monthly charge still takes its installation charge from the tariff's tables. */
function installationProblems(book: Rulebook, line: Line, { circuit }: LineSpan): Problem[] {
  const found = circuit && book.tariff.circuits && circuitInstallation(book, circuit);
  return found && "cause" in found ? [{ ...found, cause: `line ${quote(line.id)}: ${found.cause}` }] : [];
}

/** The caller adds the place. */
export function lineProblems(site: Site, line: Line): Problem[] {
  const terms = site.isps.get(line.isp)?.terms;
  if (!terms) return unknownIsp(line);
  return line.spans.flatMap((span) => {
    if (span.monthlyCharge !== null) return installationProblems(rulebookOn(terms, span.start), line, span);
    const lacking = booksOver(terms, span).find((book) => !findMonthlyCharge(book, line, span));
    return lacking ? [missingRate(lacking, line, span)] : [];
  });
}

/** The caller adds the place. */
export function orderProblems(site: Site, line: Line, order: Order): Problem[] {
  const terms = site.isps.get(line.isp)?.terms;
  if (!terms) return unknownIsp(line);
  const book = rulebookOf(terms, order.from);
  const direction = limitedUnder(book, order.direction);
  const isOutOfService = spansIn(line, book.period).length === 0;
  if (direction && (isOutOfService || limitOf(book, { line, orders: [] }, direction))) return [];
  const lack = book.limits ? `no ${order.direction}stream limit for it` : "no transfer limit and sells no capacity";
  return [
    {
      cause: `line ${quote(line.id)} is under ${tariffName(book.agreement)}, which has ${lack}`,
      remedy: "Leave this order out",
    },
  ];
}
