// Transfer limits, ordered capacity and overage. This code runs for every line, so it uses integers where possible for
// speed.
import type { Decimal } from "decimal.js";
import { Exact, groupDigits } from "../../common/units.ts";
import { countDays } from "./calendar.ts";
import { DIRECTIONS, type Direction, type LineFacts, type LineSpan, type Order, type Usage } from "./facts.ts";
import { plainDollars } from "./figures.ts";
import { type BillingRecord, makeRecord, toCents } from "./record.ts";
import type { LimitRules, Rulebook } from "./rulebook.ts";
import { daysIn, spansIn } from "./service.ts";
import { MONTH_DAYS } from "./tariff.ts";
import { bytesText, counted, dollars, speedText } from "./wording.ts";

const ZERO = new Exact(0);

export interface Limit {
  /** The bytes allowed, orders included. */
  bytes: bigint;
  /** The ordered speed that sets the limit. */
  speedBps: number;
  /** The days in service or in the period, when the limit is prorated by them. */
  proratedDays: number | null;
  /** The fixed allowance for a month, or null if the limit follows from the speed. */
  allowanceBytes: bigint | null;
  baseBytes: bigint;
  orderedBytes: bigint;
}

/** Capacity in whole blocks, with its price for one period. */
export interface Capacity {
  blocks: bigint;
  bytes: bigint;
  amount: Decimal;
}

function blocksRoundedUp(bytes: bigint, { blockBytes }: LimitRules): bigint {
  return (bytes + blockBytes - 1n) / blockBytes;
}

export function isSummed({ limits }: Rulebook): boolean {
  return limits?.counts === "sum";
}

/**
 * The direction whose limit a direction's bytes and orders count toward, or null if they count toward none. A limit on
 * both directions together is kept under `down`.
 */
export function limitedUnder({ limits }: Rulebook, direction: Direction): Direction | null {
  if (limits?.counts === "sum") return "down";
  return limits?.counts === "each" || limits?.counts === direction ? direction : null;
}

/** The directions whose bytes are held against this direction's limit. */
export function countedDirections(book: Rulebook, direction: Direction): readonly Direction[] {
  return isSummed(book) && direction === "down" ? DIRECTIONS : [direction];
}

/** The orders that raise a limit in the period. */
export function ordersIn(book: Rulebook, orders: Order[]): Order[] {
  const { name } = book.period;
  return orders.filter(
    ({ from, through, direction }) =>
      from <= name && (through === null || through >= name) && (!book.limits || limitedUnder(book, direction)),
  );
}

/** The combined ordered speed of the directions that count toward this direction's limit. */
export function countedSpeed(book: Rulebook, { downBps, upBps }: LineSpan, direction: Direction): number {
  if (isSummed(book)) return downBps + upBps;
  return direction === "down" ? downBps : upBps;
}

function governingSpeed(book: Rulebook, spans: LineSpan[], direction: Direction): number {
  const speeds = spans.map((span) =>
    book.limits?.bytesPerKbps === null ? Math.max(span.downBps, span.upBps) : countedSpeed(book, span, direction),
  );
  if (book.interpretation.limit_speed === "last") return speeds.at(-1) ?? 0;
  return book.interpretation.limit_speed === "highest" ? Math.max(...speeds) : Math.min(...speeds);
}

/** The days of which the line gets thirtieths of a month's limit, or null if it gets one month's. */
function proratedDays({ interpretation, period, unevenDays }: Rulebook, spans: LineSpan[]): number | null {
  const { uneven_limit, limit_prorated } = interpretation;
  const scales = uneven_limit === "thirtieths" || (uneven_limit === "stretched" && (unevenDays ?? 0) > MONTH_DAYS);
  const ofWholePeriod = scales ? unevenDays : null;
  if (!limit_prorated) return ofWholePeriod;
  const days = spans.reduce((sum, span) => sum + daysIn(span, period), 0);
  return days <= (ofWholePeriod ?? MONTH_DAYS) && days < countDays(period.first, period.last) ? days : ofWholePeriod;
}

/** Null when the tariff sets no limit for this direction or speed, or the line is not in service in the period. */
export function limitOf(book: Rulebook, facts: Pick<LineFacts, "line" | "orders">, direction: Direction): Limit | null {
  const { limits } = book;
  const spans = spansIn(facts.line, book.period);
  if (!limits || spans.length === 0 || limitedUnder(book, direction) !== direction) return null;
  const speedBps = governingSpeed(book, spans, direction);
  const days = proratedDays(book, spans);
  const allowanceBytes = limits.allowances.find(({ upToBps }) => speedBps <= upToBps)?.bytes ?? null;
  if (limits.bytesPerKbps === null && allowanceBytes === null) return null;
  const thousandths = BigInt(speedBps) * (limits.bytesPerKbps ?? 0n) + (allowanceBytes ?? 0n) * 1000n;
  const baseBytes = (thousandths * BigInt(days ?? MONTH_DAYS)) / BigInt(1000 * MONTH_DAYS);
  let orderedBytes = 0n;
  for (const order of ordersIn(book, facts.orders)) {
    if (limitedUnder(book, order.direction) === direction)
      orderedBytes += blocksRoundedUp(order.bytes, limits) * limits.blockBytes;
  }
  return { bytes: baseBytes + orderedBytes, speedBps, proratedDays: days, allowanceBytes, baseBytes, orderedBytes };
}

/** The bytes that are held against the limit for overage, the notice at 100% and enforcement. */
export function provedBytes(usage: Usage, direction: Direction): bigint {
  return usage[direction] - usage.unproved[direction];
}

/** The proved bytes of every direction that counts toward this direction's limit. */
export function countedBytes(book: Rulebook, usage: Usage, direction: Direction): bigint {
  return countedDirections(book, direction).reduce((sum, each) => sum + provedBytes(usage, each), 0n);
}

export function blocksOver({ limits, interpretation }: Rulebook, usedBytes: bigint, limitBytes: bigint): bigint {
  if (!limits || usedBytes <= limitBytes) return 0n;
  const excess = usedBytes - limitBytes;
  return interpretation.overage_blocks === "begun" ? blocksRoundedUp(excess, limits) : excess / limits.blockBytes;
}

/** Zero when the ISP's agreement waives overage. `charged` is what the line already pays toward the maximum. */
export function overageCost({ limits, agreement }: Rulebook, blocks: bigint, charged: Decimal = ZERO): Decimal {
  if (!limits || blocks === 0n || agreement.overage === "waive") return ZERO;
  const cost = limits.overagePrice.times(blocks.toString());
  return toCents(limits.maximum ? Exact.min(cost, toCents(limits.maximum).minus(charged)) : cost);
}

/** Both directions share the maximum, and downstream is charged first. */
export function overageCosts(
  book: Rulebook,
  usage: Usage,
  lineLimits: Record<Direction, Limit | null>,
): Record<Direction, Decimal> {
  const costOf = (direction: Direction, charged: Decimal) => {
    const limit = lineLimits[direction];
    const blocks = limit ? blocksOver(book, countedBytes(book, usage, direction), limit.bytes) : 0n;
    return overageCost(book, blocks, charged);
  };
  const down = costOf("down", ZERO);
  return { down, up: costOf("up", down) };
}

/** The capacity and price of an order, rounded up to whole blocks. Null when the tariff sells no capacity. */
export function priceOrder({ limits }: Rulebook, bytes: bigint): Capacity | null {
  if (!limits) return null;
  const blocks = blocksRoundedUp(bytes, limits);
  return { blocks, bytes: blocks * limits.blockBytes, amount: toCents(limits.blockPrice.times(blocks.toString())) };
}

/** The smallest order that raises the limit to cover `usedBytes`. Null when usage is already within the limit. */
export function capacityNeeded(book: Rulebook, usedBytes: bigint, limitBytes: bigint): Capacity | null {
  return usedBytes > limitBytes ? priceOrder(book, usedBytes - limitBytes) : null;
}

/** The limit's arithmetic, as `10 Mbps × 3,000,000 bytes a kbps = 30,000,000,000 bytes`. */
export function limitWorking({ limits }: Rulebook, limit: Limit): string {
  const share = limit.proratedDays === null ? "" : ` × ${limit.proratedDays}/${MONTH_DAYS} days`;
  const ordered = limit.orderedBytes > 0n ? ` + ${groupDigits(limit.orderedBytes)} ordered` : "";
  const base =
    limit.allowanceBytes === null
      ? `${speedText(limit.speedBps)} × ${bytesText(limits?.bytesPerKbps ?? 0n)} a kbps`
      : `an allowance of ${bytesText(limit.allowanceBytes)}`;
  const result = limit.allowanceBytes === null || share || ordered ? ` = ${bytesText(limit.bytes)}` : "";
  return `${base}${share}${ordered}${result}${limits?.counts === "sum" ? ", for both directions together" : ""}`;
}

/** Cached, because all lines without orders share a few limits. */
const limitNotes = new WeakMap<Rulebook, Map<number, string>>();

function limitNote(book: Rulebook, limit: Limit): string {
  const isPlain = limit.proratedDays === null && limit.orderedBytes === 0n;
  const bySpeed = limitNotes.get(book) ?? new Map<number, string>();
  let note = isPlain ? bySpeed.get(limit.speedBps) : undefined;
  if (note === undefined) {
    note = `The limit is ${limitWorking(book, limit)}.`;
    if (isPlain) limitNotes.set(book, bySpeed.set(limit.speedBps, note));
  }
  return note;
}

function transferRecord(
  book: Rulebook,
  line: string,
  direction: Direction,
  used: bigint,
  limits: Record<Direction, Limit | null>,
) {
  const limit = limits[limitedUnder(book, direction) ?? direction];
  const none = book.limits ? "The tariff sets no limit for this direction and speed." : "The tariff sets no limit.";
  return makeRecord(book, "transfer", line, direction, {
    direction,
    quantity: used.toString(),
    unit: "bytes",
    limit: limit?.bytes,
    amount: ZERO,
    clause: book.limits?.clause ?? null,
    note: limit ? limitNote(book, limit) : none,
  });
}

function capacityRecords(book: Rulebook, limits: LimitRules, { line, orders }: LineFacts): BillingRecord[] {
  return ordersIn(book, orders).map(({ id, direction, bytes }) => {
    const blocks = blocksRoundedUp(bytes, limits);
    return makeRecord(book, "capacity", line.id, id, {
      direction,
      quantity: blocks.toString(),
      unit: "blocks",
      rate: plainDollars(limits.blockPrice),
      amount: toCents(limits.blockPrice.times(blocks.toString())),
      clause: limits.clause,
      reference: id,
      note: `${counted(bytes, "byte")} ordered: ${blocksText(blocks, limits)} × ${dollars(limits.blockPrice)}.`,
    });
  });
}

function blocksText(blocks: bigint, limits: LimitRules): string {
  return `${counted(blocks, "block")} of ${limits.blockSize}`;
}

function overageRecords(
  book: Rulebook,
  line: string,
  direction: Direction,
  usage: Usage,
  limit: Limit,
  amount: Decimal,
) {
  const used = countedBytes(book, usage, direction);
  const blocks = blocksOver(book, used, limit.bytes);
  if (!book.limits || blocks === 0n) return [];
  const { overagePrice, clause, maximum } = book.limits;
  const excess = `${groupDigits(used)} used - ${groupDigits(limit.bytes)} allowed = ${counted(used - limit.bytes, "byte")}`;
  const unproved = countedDirections(book, direction).reduce((sum, each) => sum + usage.unproved[each], 0n);
  const leftOut =
    unproved > 0n
      ? ` Another ${counted(unproved, "byte")} may belong to another period or line, and are left out.`
      : "";
  const waived = book.agreement.overage === "waive" ? " Waived under the agreement." : "";
  const isCapped = maximum && !waived && amount.lt(toCents(overagePrice.times(blocks.toString())));
  const capped = isCapped ? ` A line's overage is at most ${dollars(maximum)} in a period.` : "";
  const summed = isSummed(book);
  return [
    makeRecord(book, "overage", line, summed ? "sum" : direction, {
      direction: summed ? null : direction,
      quantity: blocks.toString(),
      unit: "blocks",
      rate: waived ? "0.00" : plainDollars(overagePrice),
      amount,
      clause,
      note: `${summed ? "In both directions together, " : ""}${excess} over: ${blocksText(blocks, book.limits)} × ${dollars(overagePrice)}.${capped}${leftOut}${waived}`,
    }),
  ];
}

/** The `transfer`, `capacity` and `overage` records of a line that is in service in the period. */
export function usageRecords(
  book: Rulebook,
  facts: LineFacts,
  usage: Usage,
  limits: Record<Direction, Limit | null>,
): BillingRecord[] {
  const { id } = facts.line;
  const records = DIRECTIONS.map((direction) => transferRecord(book, id, direction, usage[direction], limits));
  if (book.limits && (limits.down || limits.up)) records.push(...capacityRecords(book, book.limits, facts));
  const costs = overageCosts(book, usage, limits);
  for (const direction of DIRECTIONS) {
    const limit = limits[direction];
    if (limit) records.push(...overageRecords(book, id, direction, usage, limit, costs[direction]));
  }
  return records;
}
