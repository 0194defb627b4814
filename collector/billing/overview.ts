// Lists billing periods and their status, without calculating any records.

import { type Advance, findAdvance, periodsAdvanced } from "../ledger/advances.ts";
import { readMark } from "../ledger/marks.ts";
import { type Heading, statementsOf, type Totals } from "../ledger/statements.ts";
import { advanceOpensOn } from "../rules/advance.ts";
import { dayAt } from "../rules/calendar.ts";
import { addPeriods, type Period } from "../rules/periods.ts";
import { rulebookOf } from "../rules/rulebook.ts";
import { periodAt, periodOf } from "../site/isps.ts";
import type { Site } from "../site/site.ts";
import { ispsBilled } from "./statements.ts";

export interface PeriodStatus {
  isp: string;
  period: Period;
  status: "open" | "closed";
  ended: boolean;
  closed: Heading["closed"];
  /** Null while the period is open. */
  totals: Totals | null;
  /** The recurring charges, if they were billed in advance. */
  advance: Advance | null;
  /** Why automatic closing is waiting. Only the carrier's staff may see this. */
  waitingFor: string | null;
}

export function waitingMark(isp: string, period: string): string {
  return `closing.waiting ${period} ${isp}`;
}

/**
 * Each ISP's periods, newest first. They go back to the previous period, the first closed one or the start of automatic
 * closing, whichever is earliest. For an ISP that is billed in advance, they include the next one once it can be.
 */
export function listPeriods(site: Site, query: { isp?: string }, nowMs: number): PeriodStatus[] {
  return ispsBilled(site, query.isp).flatMap((id) => {
    const rows = new Map<string, PeriodStatus>();
    const advanceOf = (name: string) => findAdvance(site.ledger, id, name) ?? null;
    for (const { period, closed, totals } of statementsOf(site.ledger, id)) {
      rows.set(period.name, {
        isp: id,
        period,
        status: "closed",
        ended: true,
        closed,
        totals,
        advance: advanceOf(period.name),
        waitingFor: null,
      });
    }
    const isp = site.isps.get(id);
    if (isp) {
      const present = periodAt(site, isp, nowMs).name;
      const advanced = periodsAdvanced(site.ledger, id);
      const next = addPeriods(present, 1);
      const nextIsDue = advanced.length > 0 && advanceOpensOn(rulebookOf(isp.terms, next)) <= dayAt(nowMs, site.zone);
      const last = nextIsDue ? next : present;
      const known = [
        ...advanced,
        addPeriods(present, -1),
        readMark(site.ledger, automaticFromMark(id)),
        ...rows.keys(),
      ];
      for (let name = known.sort()[0] ?? present; name <= last; name = addPeriods(name, 1)) {
        if (rows.has(name)) continue;
        const period = periodOf(site, isp, name);
        const waitingFor = readMark(site.ledger, waitingMark(id, name)) ?? null;
        rows.set(name, {
          isp: id,
          period,
          status: "open",
          ended: name < present,
          closed: null,
          totals: null,
          advance: advanceOf(name),
          waitingFor,
        });
      }
    }
    return [...rows.values()].sort((a, b) => b.period.name.localeCompare(a.period.name));
  });
}

export function automaticFromMark(isp: string): string {
  return `closing.automatic_from ${isp}`;
}
