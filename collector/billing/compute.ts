// Joins the ledger's facts to the rules.
import { Exact } from "../../config/units.ts";
import { eachLine } from "../ledger/inventory.ts";
import { lineUsage } from "../ledger/usage.ts";
import { ispRecords } from "../rules/commitment.ts";
import type { LineFacts } from "../rules/facts.ts";
import { type LineWorking, workLine } from "../rules/line.ts";
import type { Period } from "../rules/periods.ts";
import type { BillingRecord } from "../rules/record.ts";
import type { Site } from "../site.ts";
import { type Isp, rulebookFor } from "./isps.ts";

/** One line's records, with their working. */
export function computeLine(site: Site, isp: Isp, period: Period, facts: LineFacts, nowMs: number): LineWorking {
  return workLine(rulebookFor(isp, period), facts, lineUsage(site.ledger, facts.line, period), nowMs);
}

/** The tariff's records as the ledger now stands: line by line, then the ISP's own. No `adjustment` is among them. */
export function* computeRecords(site: Site, isp: Isp, period: Period, nowMs: number): Generator<BillingRecord> {
  let lineCharges = new Exact(0);
  for (const facts of eachLine(site.ledger, isp.id)) {
    for (const record of computeLine(site, isp, period, facts, nowMs).records) {
      if (record.kind === "line") lineCharges = lineCharges.plus(record.amount);
      yield record;
    }
  }
  yield* ispRecords(rulebookFor(isp, period), lineCharges);
}
