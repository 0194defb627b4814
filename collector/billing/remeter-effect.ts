// The bytes and dollars that change when ports are metered again.
import type { Decimal } from "decimal.js";
import { Exact } from "../../common/units.ts";
import { findLineFacts } from "../ledger/inventory.ts";
import { findStatement } from "../ledger/statements.ts";
import { waiversOf } from "../ledger/waivers.ts";
import { limitOf, usageRecords } from "../rules/limits.ts";
import { percentileOf, percentileRecords } from "../rules/percentile.ts";
import { addPeriods } from "../rules/periods.ts";
import { spansIn } from "../rules/service.ts";
import { type Isp, periodAt, periodOf, rulebookFor } from "../site/isps.ts";
import type { Site } from "../site/site.ts";
import { withWaivers } from "./adjustments.ts";
import { billedUsage } from "./compute.ts";
import { ispBilledIn } from "./frozen-terms.ts";

export interface UsageFigures {
  downBytes: bigint;
  upBytes: bigint;
  /** With any charge by percentile, and after waivers. */
  overage: Decimal;
}

interface LinePeriod {
  line: string;
  isp: string;
  period: string;
  closed: boolean;
}

export type LineFigures = LinePeriod & UsageFigures;

export interface LineChange extends LinePeriod {
  before: UsageFigures;
  after: UsageFigures;
}

/** Returns a function that gives a line's figures in each period from the one before `fromMs` to the current one. */
export function figuresFrom(site: Site, fromMs: number, nowMs: number): (line: string) => LineFigures[] {
  const { ledger } = site;
  const periods = new Map<Isp, ReturnType<typeof periodsOf>>();

  function periodsOf(isp: Isp) {
    // A step that ends after `fromMs` can begin in the period before.
    const names: string[] = [];
    const current = periodAt(site, isp, nowMs).name;
    for (let name = addPeriods(periodAt(site, isp, fromMs).name, -1); name <= current; name = addPeriods(name, 1))
      names.push(name);
    return names.map((name) => {
      const billed = ispBilledIn(site, isp.id, name);
      const closed = findStatement(ledger, isp.id, name) !== undefined;
      return {
        book: rulebookFor(billed, periodOf(site, billed, name)),
        closed,
        waivers: waiversOf(ledger, isp.id, name),
      };
    });
  }

  return (line) => {
    const facts = findLineFacts(ledger, line);
    const isp = facts && site.isps.get(facts.line.isp);
    if (!facts || !isp) return [];
    const itsPeriods = periods.get(isp) ?? periodsOf(isp);
    periods.set(isp, itsPeriods);
    return itsPeriods.flatMap(({ book, closed, waivers }) => {
      if (spansIn(facts.line, book.period).length === 0) return [];
      const usage = billedUsage(site, book, facts.line);
      const limits = { down: limitOf(book, facts, "down"), up: limitOf(book, facts, "up") };
      const overages = usageRecords(book, facts, usage, limits).filter(({ kind }) => kind === "overage");
      overages.push(...percentileRecords(book, line, percentileOf(book, usage)));
      const overage = Exact.sum(0, ...withWaivers(overages, waivers).map(({ amount }) => amount));
      return [
        { line, isp: isp.id, period: book.period.name, closed, downBytes: usage.down, upBytes: usage.up, overage },
      ];
    });
  };
}

/** The lines and periods whose figures differ. */
export function changesBetween(before: LineFigures[], after: LineFigures[]): LineChange[] {
  const earlier = new Map(before.map((each) => [`${each.period} ${each.line}`, each]));
  return after.flatMap(({ line, isp, period, closed, ...now }) => {
    const { downBytes, upBytes, overage } = earlier.get(`${period} ${line}`) ?? now;
    if (downBytes === now.downBytes && upBytes === now.upBytes && overage.eq(now.overage)) return [];
    return [{ line, isp, period, closed, before: { downBytes, upBytes, overage }, after: now }];
  });
}

/** By how much the changes alter each ISP's period. */
export function sumByPeriod(changes: LineChange[]): (Omit<LineFigures, "line"> & { lines: number })[] {
  const sums = new Map<string, Omit<LineFigures, "line"> & { lines: number }>();
  for (const { isp, period, closed, before, after } of changes) {
    const key = `${period} ${isp}`;
    const sum = sums.get(key) ?? { isp, period, closed, lines: 0, downBytes: 0n, upBytes: 0n, overage: new Exact(0) };
    sum.lines++;
    sum.downBytes += after.downBytes - before.downBytes;
    sum.upBytes += after.upBytes - before.upBytes;
    sum.overage = sum.overage.plus(after.overage).minus(before.overage);
    sums.set(key, sum);
  }
  return [...sums].sort(([a], [b]) => a.localeCompare(b)).map(([, sum]) => sum);
}
