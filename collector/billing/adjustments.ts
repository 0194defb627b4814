// The three sources of `adjustment` records: staff, waivers, and corrections of closed periods.
import type { Decimal } from "decimal.js";
import { Exact, formatMoney } from "../../common/units.ts";
import type { Billed } from "../ledger/corrections.ts";
import type { Waiver } from "../ledger/waivers.ts";
import type { ManualAdjustment, PeriodName } from "../rules/facts.ts";
import { type BillingRecord, RECORD_KINDS, type RecordKind, recordId, toCents } from "../rules/record.ts";

const ADJUSTMENT = { kind: "adjustment", quantity: null, unit: null, limit: null, rate: null } as const;
const WAIVER_PREFIX = "waiver/";
const CORRECTION_PREFIX = "correction/";

export function isWaiver({ id }: Pick<BillingRecord, "id">): boolean {
  return id.startsWith(WAIVER_PREFIX);
}

export function isCorrectionOrWaiver(id: string): boolean {
  return isWaiver({ id }) || id.startsWith(CORRECTION_PREFIX);
}

/** The period that a record's id names first, which is the one that bills it. */
export function periodOfRecord(id: string): PeriodName | undefined {
  return id.split("/", 2).find((part) => /^2\d{3}-(0[1-9]|1[0-2])$/.test(part));
}

/** The kind of the record that a correction or a waiver changes. Undefined for any other record. */
export function kindCorrected(record: BillingRecord): RecordKind | undefined {
  if (!isCorrectionOrWaiver(record.id)) return undefined;
  const [, , word] = record.reference?.split("/") ?? [];
  return RECORD_KINDS.find((kind) => kind === word);
}

export function manualRecord({ id, isp, line, period, amount, reason }: ManualAdjustment): BillingRecord {
  return {
    ...ADJUSTMENT,
    id: recordId(period, isp, "adjustment", ...(line === null ? [id] : [line, id])),
    period,
    isp,
    line,
    direction: null,
    amount: toCents(amount),
    clause: null,
    reference: id,
    note: reason,
  };
}

/** The amount waived is capped at the current charge, which may have dropped since the waiver was entered. */
export function waivedAmount(waiver: Waiver, charged: Decimal): Decimal {
  return Exact.max(0, Exact.min(charged, waiver.amount ?? charged));
}

/** Puts each waiver's record after the charge that it waives. */
export function withWaivers(records: BillingRecord[], waivers: Map<string, Waiver>): BillingRecord[] {
  if (waivers.size === 0) return records;
  return records.flatMap((record) => {
    const waiver = waivers.get(record.id);
    if (!waiver || record.amount.lte(0)) return [record];
    const waived = waivedAmount(waiver, record.amount);
    const note = `Waives ${formatMoney(waived)} of the ${formatMoney(record.amount)} ${record.kind} charge: ${waiver.reason}`;
    const id = WAIVER_PREFIX + record.id;
    return [record, { ...record, ...ADJUSTMENT, id, amount: waived.negated(), reference: record.id, note }];
  });
}

/** A record whose amount now differs from what was billed. `now` is undefined when the record no longer applies. */
interface Difference {
  record: Billed;
  billed: Decimal;
  now: BillingRecord | undefined;
  amount: Decimal;
}

/** `billed` may have several entries for one id: the frozen record, and each later correction. */
export function differences(billed: Billed[], owed: BillingRecord[]): Difference[] {
  const zero = new Exact(0);
  const byId = new Map<string, Omit<Difference, "amount">>();
  for (const now of owed) byId.set(now.id, { record: now, billed: zero, now });
  for (const record of billed) {
    const known = byId.get(record.id) ?? { record, billed: zero, now: undefined };
    byId.set(record.id, { ...known, billed: known.billed.plus(record.amount) });
  }
  return [...byId.values()]
    .map((pair) => ({ ...pair, amount: (pair.now?.amount ?? zero).minus(pair.billed) }))
    .filter((difference) => !difference.amount.isZero());
}

export function correctionRecord(
  { record, billed, now, amount }: Difference,
  { isp, corrected, carrying }: { isp: string; corrected: PeriodName; carrying: PeriodName },
): BillingRecord {
  const ofWaiver = isWaiver(record);
  const sums = `${formatMoney(billed)} was billed${corrected === carrying ? " in advance" : ""}, and it now comes to ${formatMoney(billed.plus(amount))}`;
  return {
    ...ADJUSTMENT,
    id: `${CORRECTION_PREFIX}${carrying}/${record.id}`,
    period: carrying,
    isp,
    line: record.line,
    direction: record.direction,
    amount,
    clause: record.clause,
    reference: ofWaiver ? record.id.slice(WAIVER_PREFIX.length) : record.id,
    note: `Corrects the ${ofWaiver ? "waiver" : `${record.kind} record`} of ${corrected}: ${sums}. ${now?.note ?? "It no longer applies."}`,
  };
}
