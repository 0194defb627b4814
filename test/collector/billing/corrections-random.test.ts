import fc from "fast-check";
import { expect, test } from "vitest";
import { computeLine } from "../../../collector/billing/compute.ts";
import { waive, withdrawWaivers } from "../../../collector/billing/waivers.ts";
import { adjustmentStore } from "../../../collector/inventory/adjustments.ts";
import { lineStore } from "../../../collector/inventory/lines.ts";
import { orderStore, saveOrder } from "../../../collector/inventory/orders.ts";
import { outageStore } from "../../../collector/inventory/outages.ts";
import { adjustmentsOf, eachLine, findLineFacts } from "../../../collector/ledger/inventory.ts";
import { waiversOf } from "../../../collector/ledger/waivers.ts";
import { ispRecords } from "../../../collector/rules/commitment.ts";
import { periodOf, rulebookFor } from "../../../collector/site/isps.ts";
import { Failure } from "../../../common/failure.ts";
import { DAY_MS, Exact, HOUR_MS } from "../../../common/units.ts";
import { adjust, billed, CLERK, close, exported, meter, report, sell, takeBack } from "../../support/month-end.ts";
import { testSite } from "../../support/site.ts";

const PERIODS = ["2025-03", "2025-04", "2025-05"];
const LINES = ["a", "b", "c"];
const START_MS = Date.parse("2025-03-01T12:00Z");
const timeOf = (days, hours = 0) => new Date(START_MS + days * DAY_MS + hours * HOUR_MS).toISOString();

/** Every change receives the same random values, and uses those that it needs. */
const CHANGES = {
  close: (site, { period }) => close(site, period),
  line(site, { line, day, size, flip }) {
    const dates = flip ? { start: timeOf(day - 40).slice(0, 10) } : { end: timeOf(day).slice(0, 10) };
    sell(site, line, { ...dates, downBps: size * 2e6, monthlyCharge: new Exact(size * 10.01).toDecimalPlaces(2) });
  },
  dropLine(site, { line }) {
    const facts = findLineFacts(site.ledger, line);
    for (const order of facts?.orders ?? []) takeBack(site, orderStore, order);
    for (const outage of facts?.outages ?? []) takeBack(site, outageStore, outage);
    if (facts) takeBack(site, lineStore, facts.line);
  },
  reading(site, { line, size }, ports) {
    ports[line] = { day: (ports[line]?.day ?? 0) + size, octets: (ports[line]?.octets ?? 1) + size * 2e9 };
    meter(site, line, { [timeOf(0)]: 1, [timeOf(ports[line].day)]: ports[line].octets });
  },
  outage: (site, { line, day, size, flip }) =>
    report(site, `t${size % 2}`, line, timeOf(day), flip ? null : timeOf(day, size * 13)),
  dropOutage(site, { line }) {
    for (const outage of findLineFacts(site.ledger, line)?.outages.slice(0, 1) ?? [])
      takeBack(site, outageStore, outage);
  },
  order(site, { line, period, size, flip }) {
    const bytes = BigInt(size * 1e8);
    saveOrder(
      site,
      { id: `o${size % 2}`, line, direction: "down", bytes, from: period, through: flip ? period : null },
      CLERK,
    );
  },
  adjust: (site, { line, period, size, flip }) => adjust(site, `m${size % 2}`, period, -size, flip ? line : null),
  dropAdjustment(site) {
    for (const adjustment of adjustmentsOf(site.ledger, "acme").slice(0, 1))
      takeBack(site, adjustmentStore, adjustment);
  },
  waive(site, { line, period, size, flip }) {
    const charge = size > 7 ? { isp: "acme", kind: "minimum" } : { line, kind: size % 2 ? "line" : "overage" };
    return waive(site, { ...charge, period, amount: flip ? new Exact(size * 3) : undefined, reason: "Agreed" }, CLERK);
  },
  dropWaiver(site, { period }) {
    const [waiver] = waiversOf(site.ledger, "acme", period).values();
    if (waiver)
      withdrawWaivers(
        site,
        { isp: "acme", period, line: waiver.line ?? undefined, record: waiver.record, reason: "No" },
        CLERK,
      );
  },
};

function tariffRecords(site, name) {
  const isp = site.isps.get("acme");
  const period = periodOf(site, isp, name);
  const lines = [...eachLine(site.ledger, "acme")].flatMap(
    (facts) => computeLine(site, isp, period, facts, CLERK.nowMs).records,
  );
  const lineCharges = Exact.sum(0, ...lines.filter(({ kind }) => kind === "line").map(({ amount }) => amount));
  return [...lines, ...ispRecords(rulebookFor(isp, period), lineCharges)];
}

/** The amount of each charge, net of its waiver, calculated as if no period had been closed. */
function expectedAmounts(site) {
  return PERIODS.flatMap((period) => [
    ...tariffRecords(site, period).map(({ id, amount }) => {
      const waiver = waiversOf(site.ledger, "acme", period).get(id);
      return [id, waiver ? Exact.max(0, amount.minus(waiver.amount ?? amount)) : amount];
    }),
    ...adjustmentsOf(site.ledger, "acme")
      .filter((each) => each.period === period)
      .map(({ id, line, amount }) => [[period, "acme", "adjustment", line, id].filter(Boolean).join("/"), amount]),
  ]);
}

function sumById(pairs) {
  const sums = new Map();
  for (const [id, amount] of pairs) sums.set(id, new Exact(amount).plus(sums.get(id) ?? 0));
  return Object.fromEntries([...sums].filter(([, sum]) => !sum.isZero()).map(([id, sum]) => [id, sum.toFixed(2)]));
}

const step = fc.record({
  change: fc.constantFrom(...Object.keys(CHANGES), "close", "line", "reading", "reading"),
  line: fc.constantFrom(...LINES),
  period: fc.constantFrom(...PERIODS),
  day: fc.integer({ min: 0, max: 90 }),
  size: fc.integer({ min: 1, max: 9 }),
  flip: fc.boolean(),
});

test.each(["randolph-2020", "earthlink-maine"])(
  "under %s, after each change and closing, frozen records plus adjustments equal a fresh calculation",
  async (tariff) => {
    let corrections = 0;
    const property = async (steps) => {
      const site = testSite({ isps: [{ id: "acme", tariff, discount: "5%", monthly_minimum: "150" }] });
      site.ledger.db.pragma("synchronous = OFF");
      for (const line of LINES) sell(site, line, { downBps: 4e6, monthlyCharge: new Exact("55.55") });
      const [ports, frozen] = [{}, new Map()];
      for (const { change, ...figures } of steps) {
        try {
          await CHANGES[change](site, figures, ports);
        } catch (error) {
          // A change may be refused, as when it names a line that has been withdrawn.
          if (!(error instanceof Failure) || change === "close") throw error;
        }
        const { period } = figures;
        if (change === "close" && !frozen.has(period)) frozen.set(period, await exported(site, { period }));
        const bills = await Promise.all([...PERIODS, "2025-06"].map((period) => billed(site, period)));
        const records = bills.flatMap((bill) => bill.records);
        expect(new Set(records.map(({ id }) => id)).size).toBe(records.length);
        const charges = records.map(({ id, reference, amount }) => [
          /^(correction|waiver)\//.test(id) ? reference : id,
          amount,
        ]);
        expect(sumById(charges.filter(([id]) => id < "2025-06"))).toEqual(sumById(expectedAmounts(site)));
        corrections += records.filter(({ id }) => id.startsWith("correction/")).length;
      }
      for (const [period, text] of frozen) expect(await exported(site, { period })).toBe(text);
    };
    await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 40 }), property), {
      seed: 3,
      numRuns: 15,
      endOnFailure: true,
    });
    expect(corrections).toBeGreaterThan(100);
  },
);
