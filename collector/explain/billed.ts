// What was billed for one line in one period, and what has been corrected since.
import { withWaivers } from "../billing/adjustments.ts";
import { correctionsOf, firstOpenFrom, manualRecords } from "../billing/corrections.ts";
import { type LineHistory, lineHistory } from "../billing/line-history.ts";
import { carriedCorrections } from "../ledger/corrections.ts";
import { frozenByScope, ISP_SCOPE } from "../ledger/statement-pages.ts";
import { waiversOf } from "../ledger/waivers.ts";
import type { BillingRecord } from "../rules/record.ts";
import type { Site } from "../site.ts";
import type { Subject } from "./subject.ts";

/** `computed` is what the tariff gives today, which is the bill only while the period is open. */
export function billedFor(
  site: Site,
  { facts, isp, period, statement }: Subject,
  computed: BillingRecord[],
  nowMs: number,
): { records: BillingRecord[]; corrections: LineHistory["corrections"] } {
  const { ledger } = site;
  const onLine = ({ line }: { line: string | null }) => line === facts.line.id;
  if (!statement) {
    const manual = manualRecords(ledger, isp.id, period.name).filter(onLine);
    return { records: [...withWaivers(computed, waiversOf(ledger, isp.id, period.name)), ...manual], corrections: [] };
  }
  const { frozen, corrections } = lineHistory(site, statement, facts.line.id, nowMs);
  // Manual adjustments are frozen and corrected with the ISP's own records, even those that name a line.
  const open = firstOpenFrom(ledger, isp.id, period.name);
  const carried = carriedCorrections(ledger, statement.id, ISP_SCOPE);
  const pending = [...correctionsOf({ ...site, nowMs }, statement, [], open)].flat();
  const manual = [
    ...carried.map((correction) => ({ ...correction, status: "closed" as const })),
    ...pending.map(({ correction }) => ({ ...correction, carriedIn: open, status: "open" as const })),
  ];
  return {
    records: [...frozen, ...frozenByScope(ledger, statement.id)(ISP_SCOPE).filter(onLine)],
    corrections: [...corrections, ...manual.filter(onLine)],
  };
}
