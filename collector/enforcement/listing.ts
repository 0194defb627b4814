// Lists measures, exemptions and policies.
import { Failure, quote } from "../../common/failure.ts";
import { type Exemption, exemptionsAfter } from "../ledger/enforcement.ts";
import {
  countMeasures,
  findMeasure,
  LIVE_STATES,
  type Measure,
  type MeasureFilter,
  measuresBefore,
  WAITING_STATES,
} from "../ledger/measures.ts";
import { type Page, type Paging, pageOf } from "../notices/listing.ts";
import { isSummed } from "../rules/limits.ts";
import { rulebookOf } from "../rules/rulebook.ts";
import type { Site } from "../site/site.ts";
import { brakeOf } from "./brake.ts";
import { spentOn } from "./ordering.ts";
import { type EnforcingSite, policiesOf } from "./policy.ts";

export function measureNamed({ ledger }: Site, id: string): Measure {
  const measure = findMeasure(ledger, id);
  if (measure) return measure;
  const remedy = "Check the id with `linemeter enforcement list --all`";
  throw new Failure({ cause: `there is no measure ${quote(id)}`, remedy }, "missing");
}

/** Whether the measure's bytes are those of both directions, whose one limit is kept under `down`. */
export function isOnSummedLimit({ isps }: Site, { isp, period }: Measure): boolean {
  const terms = isps.get(isp)?.terms;
  return terms !== undefined && isSummed(rulebookOf(terms, period));
}

/** For staff. Newest first. */
export function listMeasures({ ledger }: Site, query: MeasureFilter & Paging): Page<Measure> {
  return pageOf(query, (before, limit) => measuresBefore(ledger, query, before, limit));
}

/** An ISP's view: its own restrictions that took effect, without the carrier's agents, staff names or reasons. */
export function listRestrictionsOf(site: Site, isp: string, { line, before, limit }: { line?: string } & Paging) {
  const { items, next } = listMeasures(site, { isp, line, applied: true, before, limit });
  const restrictions = items.map((measure) => {
    const { id, line, period, direction, usedBytes, limitBytes, shuts, appliedMs, untilMs, endedMs } = measure;
    return { id, line, period, direction, usedBytes, limitBytes, shuts, appliedMs, untilMs, liftedMs: endedMs };
  });
  return { items: restrictions, next };
}

/** Ordered by line id. `after` is the previous page's `next`. */
export function listExemptions(
  { ledger }: Site,
  { after = "", limit }: { after?: string; limit: number },
): { items: Exemption[]; next: string | null } {
  const found = exemptionsAfter(ledger, after, limit + 1);
  const items = found.slice(0, limit);
  return { items, next: found.length > limit ? (items.at(-1)?.line ?? null) : null };
}

/** The brake, how many measures are in each open state, and each ISP for which enforcement is on. */
export function enforcementStatus(site: EnforcingSite, nowMs: number) {
  return {
    brake: brakeOf(site),
    counts: [...WAITING_STATES, ...LIVE_STATES].map((state) => ({
      state,
      measures: countMeasures(site.ledger, state),
    })),
    isps: policiesOf(site, nowMs).map(({ isp, kind, mode, book, action, grace, ceiling }) => ({
      isp: isp.id,
      period: book.period.name,
      kind,
      mode,
      action: kind === "restriction" ? action : null,
      graceMs: kind === "restriction" ? grace : null,
      ceiling: kind === "order" ? (ceiling?.toFixed(2) ?? null) : null,
      spent: kind === "order" ? spentOn(site, isp.id, book.period.name).toFixed(2) : null,
    })),
  };
}
