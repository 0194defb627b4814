// An ISP's request for another speed or a disconnection. Approving it changes the line, but not the device.
import type { Decimal } from "decimal.js";
import { Failure, quote } from "../../../common/failure.ts";
import { Exact } from "../../../common/units.ts";
import { changedLine } from "../../inventory/line-changes.ts";
import { endedLine, lineFactsNamed, lineStore, saveLine } from "../../inventory/lines.ts";
import type { Author } from "../../ledger/audit.ts";
import { type LineRequest, requestStore } from "../../ledger/decisions.ts";
import { addDays, type Day, dayAt, startOfDay } from "../../rules/calendar.ts";
import type { Line, LineFacts, PeriodName } from "../../rules/facts.ts";
import { type Asked, effectiveDay } from "../../rules/line-requests.ts";
import { addPeriods } from "../../rules/periods.ts";
import { spanOn } from "../../rules/service.ts";
import { periodAt, periodOf } from "../../site/isps.ts";
import { ispNamed, type Site } from "../../site/site.ts";
import { computeLine } from "../compute.ts";
import { ispBilledIn } from "../frozen-terms.ts";
import { checkedReason } from "../waivers.ts";
import { decide, keep, opened } from "./steps.ts";

const MAX_DAYS_AHEAD = 366;

/** The sum of a line's records in one period, without and with a change. */
export interface ChargesChange {
  period: PeriodName;
  before: Decimal;
  after: Decimal;
}

/** The line as it would be. Throws if the change could not be made. */
function lineAsAsked(site: Site, line: Line, { downBps, upBps, day }: Asked, nowMs: number): Line {
  if (!spanOn(line, day)) {
    const cause = `line ${quote(line.id)} is not in service on ${day}`;
    throw new Failure({ place: "on", cause, remedy: "Give a day on which it is in service" });
  }
  const after =
    downBps === null || upBps === null
      ? endedLine({ ...line, spans: line.spans.filter(({ start }) => start <= day) }, day)
      : changedLine(line, { from: day, values: { downBps, upBps } });
  if (lineStore.pack(after) === lineStore.pack(line)) {
    throw new Failure({
      cause: `this would not change line ${quote(line.id)}`,
      remedy: "Check the speeds and the day",
    });
  }
  const problems = lineStore.problems(site, after, line, { nowMs });
  if (problems.length > 0) throw new Failure(problems);
  return after;
}

/** What a change does to the line's charges, in the period in which it takes effect and in the next. */
export function quoteRequest(site: Site, facts: LineFacts, asked: Asked, nowMs: number): ChargesChange[] {
  const changed = { ...facts, line: lineAsAsked(site, facts.line, asked, nowMs) };
  const { name } = periodAt(site, ispNamed(site, facts.line.isp), startOfDay(asked.day, site.zone));
  return [name, addPeriods(name, 1)].map((period) => {
    const isp = ispBilledIn(site, facts.line.isp, period);
    const total = (each: LineFacts) =>
      Exact.sum(
        0,
        ...computeLine(site, isp, periodOf(site, isp, period), each, nowMs).records.map(({ amount }) => amount),
      );
    return { period, before: total(facts), after: total(changed) };
  });
}

export function enterRequest(
  site: Site,
  id: string,
  asked: Asked,
  note: string | undefined,
  author: Author,
): LineRequest {
  const today = dayAt(author.nowMs, site.zone);
  if (asked.day < today || asked.day > addDays(today, MAX_DAYS_AHEAD)) {
    const remedy = "Give today, or a day within the next year";
    throw new Failure({ place: "on", cause: `a change cannot be requested for ${asked.day}`, remedy });
  }
  return site.ledger.write(() => {
    const { line } = lineFactsNamed(site, id);
    const [waiting] = requestStore.list(site.ledger, { isp: line.isp, line: id, open: true }).items;
    if (waiting) {
      const cause = `line ${quote(id)} already has the open request ${quote(waiting.id)}`;
      throw new Failure({ cause, remedy: "Withdraw that one first" }, "conflict");
    }
    lineAsAsked(site, line, asked, author.nowMs);
    const details = {
      isp: line.isp,
      line: id,
      approvedDay: null,
      note: note === undefined ? null : checkedReason(note),
    };
    return keep(site, requestStore, { ...opened(requestStore, author), ...asked, ...details }, author);
  });
}

export function approveRequest(
  site: Site,
  id: string,
  { on, reason }: { on?: Day; reason?: string },
  author: Author,
): { request: LineRequest; charges: ChargesChange[] } {
  let charges: ChargesChange[] = [];
  const request = decide(site, requestStore, { id }, author, (open) => {
    const asked = { ...open, day: on ?? effectiveDay(open, dayAt(author.nowMs, site.zone)) };
    const facts = lineFactsNamed(site, open.line, open.isp);
    charges = quoteRequest(site, facts, asked, author.nowMs);
    saveLine(site, lineAsAsked(site, facts.line, asked, author.nowMs), author, `request ${id}`);
    return { state: "approved", approvedDay: asked.day, answer: reason === undefined ? null : checkedReason(reason) };
  });
  return { request, charges };
}
