// Lists billing periods and their status, without calculating any records.

import { readMark } from "../ledger/marks.ts";
import { type Heading, statementsOf, type Totals } from "../ledger/statements.ts";
import { addPeriods, type Period } from "../rules/periods.ts";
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
  /** Why automatic closing is waiting. Only the carrier's staff may see this. */
  waitingFor: string | null;
}

export function waitingMark(isp: string, period: string): string {
  return `closing.waiting ${period} ${isp}`;
}

/**
 * Each ISP's periods, newest first. They go back to the previous period, the first closed one or the start of automatic
 * closing, whichever is earliest.
 */
export function listPeriods(site: Site, query: { isp?: string }, nowMs: number): PeriodStatus[] {
  return ispsBilled(site, query.isp).flatMap((id) => {
    const rows = new Map<string, PeriodStatus>();
    for (const { period, closed, totals } of statementsOf(site.ledger, id)) {
      rows.set(period.name, { isp: id, period, status: "closed", ended: true, closed, totals, waitingFor: null });
    }
    const isp = site.isps.get(id);
    if (isp) {
      const present = periodAt(site, isp, nowMs).name;
      const known = [addPeriods(present, -1), readMark(site.ledger, automaticFromMark(id)), ...rows.keys()];
      for (let name = known.sort()[0] ?? present; name <= present; name = addPeriods(name, 1)) {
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
