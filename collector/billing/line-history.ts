// What became of one line in a closed period, for answering a dispute.
import { type Billed, carriedCorrections } from "../ledger/corrections.ts";
import { frozenByScope } from "../ledger/statement-pages.ts";
import type { ClosedStatement } from "../ledger/statements.ts";
import type { PeriodName } from "../rules/facts.ts";
import type { BillingRecord } from "../rules/record.ts";
import type { Site } from "../site.ts";
import { correctionsOf, firstOpenFrom } from "./corrections.ts";

export interface LineHistory {
  /** As they were closed, waivers included. */
  frozen: BillingRecord[];
  /** What has been added since: `id` is the record corrected, and `carriedIn` the period that bills the amount. */
  corrections: (Billed & { carriedIn: PeriodName; status: "open" | "closed" })[];
}

/** It reads one page of the statement, however many lines there are. */
export function lineHistory(site: Site, statement: ClosedStatement, line: string, nowMs: number): LineHistory {
  const { ledger } = site;
  return ledger.read(() => {
    const open = firstOpenFrom(ledger, statement.isp, statement.period.name);
    const [pending = []] = correctionsOf({ ...site, nowMs }, statement, [line], open);
    return {
      frozen: frozenByScope(ledger, statement.id)(line),
      corrections: [
        ...carriedCorrections(ledger, statement.id, line).map((carried) => ({ ...carried, status: "closed" as const })),
        ...pending.map(({ correction }) => ({ ...correction, carriedIn: open, status: "open" as const })),
      ],
    };
  });
}
