// What was billed for one line in one period, and what has been corrected since.

import { type Billed, carriedCorrections } from "../../ledger/corrections.ts";
import { frozenByScope, ISP_SCOPE } from "../../ledger/statement-pages.ts";
import { waiversOf } from "../../ledger/waivers.ts";
import type { PeriodName } from "../../rules/facts.ts";
import type { BillingRecord } from "../../rules/record.ts";
import type { Site } from "../../site/site.ts";
import { withWaivers } from "../adjustments.ts";
import { manualRecords } from "../compute.ts";
import { correctionsOf, firstOpenFrom } from "../corrections.ts";
import type { Subject } from "./subject.ts";

/** `id` is the corrected record, and `carriedIn` is the period that bills the correction. */
type LineCorrection = Billed & { carriedIn: PeriodName; status: "open" | "closed" };

/**
 * `computed` holds the freshly calculated records. They are used only for an open period; a closed one has frozen
 * records.
 */
export function billedFor(
  site: Site,
  { facts, isp, period, statement }: Subject,
  computed: BillingRecord[],
  nowMs: number,
): { records: BillingRecord[]; corrections: LineCorrection[] } {
  const { ledger } = site;
  const onLine = ({ line }: { line: string | null }) => line === facts.line.id;
  if (!statement) {
    const manual = manualRecords(ledger, isp, period.name).filter(onLine);
    return { records: withWaivers([...computed, ...manual], waiversOf(ledger, isp.id, period.name)), corrections: [] };
  }
  // Charges and manual adjustments are frozen and corrected with the ISP's own records, even those that name a line.
  const scopes = [facts.line.id, ISP_SCOPE];
  return ledger.read(() => {
    const open = firstOpenFrom(ledger, isp.id, period.name);
    const carried = scopes.flatMap((scope) => carriedCorrections(ledger, statement.id, scope));
    const pending = [...correctionsOf({ ...site, nowMs }, statement, [facts.line.id], open)].flat();
    const corrections = [
      ...carried.map((correction): LineCorrection => ({ ...correction, status: "closed" })),
      ...pending.map(({ correction }): LineCorrection => ({ ...correction, carriedIn: open, status: "open" })),
    ];
    const frozen = scopes.flatMap(frozenByScope(ledger, statement.id));
    return { records: frozen.filter(onLine), corrections: corrections.filter(onLine) };
  });
}
