// Calculates billing records by applying the tariff rules to the ledger's data.

import { Exact } from "../../common/units.ts";
import { chargesIn } from "../ledger/charges.ts";
import { adjustmentsOf, eachLine } from "../ledger/inventory.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { ISP_SCOPE, type Scope } from "../ledger/statement-pages.ts";
import { lineUsage } from "../ledger/usage.ts";
import type { UsageReader } from "../ledger/usage-reader.ts";
import { waiversOf } from "../ledger/waivers.ts";
import { lineSamples } from "../readings/samples.ts";
import { ispRecords } from "../rules/commitment.ts";
import { chargeRecord } from "../rules/elements.ts";
import { hasPort, type Line, type LineFacts, type PeriodName, type Usage } from "../rules/facts.ts";
import { type LineWorking, workLine } from "../rules/line.ts";
import type { Period } from "../rules/periods.ts";
import type { BillingRecord } from "../rules/record.ts";
import { type Rulebook, rulebookOf } from "../rules/rulebook.ts";
import { spansIn } from "../rules/service.ts";
import { type Isp, rulebookFor } from "../site/isps.ts";
import type { Site } from "../site/site.ts";
import { manualRecord, withWaivers } from "./adjustments.ts";
import { rulebooksOf } from "./frozen-terms.ts";
import type { Snapshot } from "./snapshot.ts";

/** One line's records, with the figures behind them. */
export function computeLine(
  site: Site,
  isp: Isp,
  period: Period,
  facts: LineFacts,
  nowMs: number,
  reader?: UsageReader,
): LineWorking {
  const book = rulebookFor(isp, period);
  return workLine(book, facts, billedUsage(site, book, facts.line, reader), nowMs, rulebooksOf(site, isp));
}

/** A line's usage in a rulebook's period, with its samples if the tariff bills by them. */
export function billedUsage(site: Site, { tariff, period }: Rulebook, line: Line, reader?: UsageReader): Usage {
  const usage = lineUsage(site.ledger, line, period, reader);
  const isSampled = tariff.percentile && spansIn(line, period).some(hasPort);
  return isSampled ? { ...usage, samples: lineSamples(site, line, period) } : usage;
}

/**
 * The records of one line or of the ISP as a whole, including waivers. `line` holds a line's inputs and calculation.
 */
export interface ScopeRecords {
  scope: Scope;
  records: BillingRecord[];
  line?: { facts: LineFacts; working: LineWorking };
}

/**
 * A period's records from the current ledger, without corrections. Yields once per line, then once for the ISP as a
 * whole.
 */
export function* ownRecords(snapshot: Snapshot, isp: Isp, period: Period): Generator<[ScopeRecords]> {
  const { ledger, nowMs } = snapshot;
  const waivers = waiversOf(ledger, isp.id, period.name);
  const reader = snapshot.readerOf?.(period);
  let lineCharges = new Exact(0);
  for (const facts of eachLine(ledger, isp.id)) {
    const working = computeLine(snapshot, isp, period, facts, nowMs, reader);
    for (const { kind, amount } of working.records) if (kind === "line") lineCharges = lineCharges.plus(amount);
    yield [{ scope: facts.line.id, records: withWaivers(working.records, waivers), line: { facts, working } }];
  }
  const whole = [...ispRecords(rulebookFor(isp, period), lineCharges), ...manualRecords(ledger, isp, period.name)];
  yield [{ scope: ISP_SCOPE, records: withWaivers(whole, waivers) }];
}

/** The charges and adjustments that staff entered. A closed period's records keep the id that the ISP had in its frozen terms. */
export function manualRecords(ledger: Ledger, isp: Isp, period: PeriodName): BillingRecord[] {
  const charges = chargesIn(ledger, isp.id, period).map((charge) =>
    chargeRecord(rulebookOf(isp.terms, period), charge),
  );
  const adjustments = adjustmentsOf(ledger, isp.id)
    .filter((adjustment) => adjustment.period === period)
    .map((adjustment) => manualRecord({ ...adjustment, isp: isp.terms.isp }));
  return [...charges, ...adjustments];
}
