// Properties of the ledger over random sequences of imports, edits and closings. A failure names its seed.
import fc from "fast-check";
import { expect, test } from "vitest";
import { withClosedEffect } from "../../../collector/billing/closed-effect.ts";
import { ownRecords } from "../../../collector/billing/compute.ts";
import { layoutOf } from "../../../collector/billing/exports/layout.ts";
import { billAsJson, billOf } from "../../../collector/billing/exports/records.ts";
import { enterOrder } from "../../../collector/billing/orders.ts";
import { differencesToRestate, restate } from "../../../collector/billing/restate.ts";
import { findStatements } from "../../../collector/billing/statements.ts";
import { waive } from "../../../collector/billing/waivers.ts";
import { importFile } from "../../../collector/imports/import.ts";
import { changeLine } from "../../../collector/inventory/line-changes.ts";
import { endLine } from "../../../collector/inventory/lines.ts";
import { withdrawEntry } from "../../../collector/inventory/withdrawal.ts";
import { findLine } from "../../../collector/ledger/inventory.ts";
import { catchUp } from "../../../collector/readings/catch-up.ts";
import { addDays, countDays } from "../../../collector/rules/calendar.ts";
import { periodOf } from "../../../collector/site/isps.ts";
import { Failure } from "../../../common/failure.ts";
import { Exact } from "../../../common/units.ts";
import { adjust, advance, CLERK, close, report, resettled } from "../../support/month-end.ts";
import { order } from "../../support/rules.ts";
import { testSite } from "../../support/site.ts";

const PERIODS = ["2025-02", "2025-03", "2025-04", "2025-05"];
/** It carries whatever corrections are left when all the others have closed. */
const NEXT = "2025-06";
const LINES = ["a", "b", "c"];

const AGREEMENTS = {
  "counted the month before": {
    tariff: "randolph-2020",
    term: "1-year",
    since: "2025-02-10",
    discount: "7%",
    monthly_minimum: 60,
  },
  "month to month": { tariff: "randolph-2020" },
  "counted on the bill's date": { tariff: "thacker-grigsby-2025", changes: [{ from: "2025-04-10", bill_day: 10 }] },
  // At $30 a month, each day in service costs a dollar wherever a period is charged by its days.
  "charged by days": {
    tariff: "earthlink-maine",
    rates: [{ up_to: "1 Gbps", monthly: 30 }],
    changes: [{ from: "2025-04-20", bill_day: 20 }],
  },
};

const line = fc.constantFrom(...LINES);
const period = fc.constantFrom(...PERIODS);
const day = fc.integer({ min: -20, max: 130 }).map((days) => addDays("2025-02-01", days));
const count = (min, max) => fc.integer({ min, max });
const step = (name, fields, weight = 1) => ({ weight, arbitrary: fc.record({ name: fc.constant(name), ...fields }) });
const steps = fc.array(
  fc.oneof(
    step("importLine", { line, day, days: fc.option(count(0, 60), { freq: 3 }) }, 4),
    step("importReading", { line, day }, 3),
    step("change", { line, day, mbps: fc.constantFrom(1, 10, 200) }),
    step("end", { line, day }),
    step("withdraw", { line }),
    step("order", { line, period }),
    step("outage", { line, day, hours: count(1, 300), cause: fc.constantFrom("company", "company", "no-access") }, 2),
    step("adjust", { period, cents: count(-5000, 5000) }),
    step("waive", { line, period, kind: fc.constantFrom("line", "overage", "installation") }),
    step("advance", { period }, 2),
    step("close", { period }, 3),
    step("restate", {}),
    step("countDay", { day, count_day: count(1, 31) }),
  ),
  { minLength: 15, maxLength: 30 },
);

const load = (site, kind, ...rows) =>
  importFile(site, kind, { name: "file.csv", content: [Buffer.from(rows.join("\n"))] }, CLERK);
const editing = (change) => (site, each) => withClosedEffect(site, CLERK, () => change(site, each));

/** Each returns its corrections of closed periods, if it reports them. */
const ACTIONS = {
  importLine: (site, { line, day, days }) =>
    load(
      site,
      "lines",
      "line,isp,device,port,down,up,start,end",
      `${line},acme,d,${line},10 Mbps,1 Mbps,${day},${days === null ? "" : addDays(day, days)}`,
    ),
  importReading: (site, { line, day }) =>
    load(
      site,
      "readings",
      "time,device,port,down_octets,up_octets",
      `${day}T12:00:00Z,d,${line},${countDays("2025-01-01", day) * 4e9},1`,
    ),
  change: editing((site, { line, day, mbps }) =>
    changeLine(site, line, { from: day, values: { downBps: mbps * 1e6 } }, CLERK),
  ),
  end: editing((site, { line, day }) => endLine(site, line, day, CLERK)),
  withdraw: editing((site, { line }) =>
    withdrawEntry(site, { kind: "line", id: line, all: true, reason: "Wrong" }, CLERK),
  ),
  order: editing((site, { line, period }) =>
    enterOrder(site, order("2 GB", { id: `o-${period}`, line, from: period }), CLERK, {}),
  ),
  outage: editing((site, { line, day, hours, cause }) => {
    const from = Date.parse(`${day}T09:00Z`);
    return report(
      site,
      `t${hours % 3}`,
      line,
      new Date(from).toISOString(),
      new Date(from + hours * 3_600_000).toISOString(),
      cause,
    );
  }),
  adjust: editing((site, { period, cents }) =>
    adjust(site, `A${Math.abs(cents) % 2}`, period, (cents / 100).toFixed(2)),
  ),
  waive: (site, { line, period, kind }) => waive(site, { line, period, kind, reason: "Agreed" }, CLERK),
  advance: (site, { period }) => advance(site, period),
  restate: async (site) => restate(site, await differencesToRestate(site, {}, CLERK.nowMs), "Backdated", CLERK),
  close: (site, { period }) => close(site, period),
};

/** Reads through the site's own connection, since opening a snapshot for each bill would take most of the time. */
async function billed(site, period, query) {
  let text = "";
  for await (const piece of billAsJson(
    billOf(findStatements({ ...site, ...CLERK }, { period, ...query })),
    layoutOf({}),
  ))
    text += piece;
  return JSON.parse(text);
}

const sum = (records) => Exact.sum(0, ...records.map(({ amount }) => amount));
const bills = (site) => Promise.all([...PERIODS, NEXT].map((name) => billed(site, name)));
const correctsClosed = ({ id, period }) =>
  id.startsWith("correction/") && !id.startsWith(`correction/${period}/${period}/`);
const waiting = (all) =>
  sum(all.filter(({ totals }) => totals[0].status === "open").flatMap(({ records }) => records.filter(correctsClosed)));

/** The non-zero sums by record, counting each correction toward the record that it corrects. */
function byRecord(records) {
  const sums = new Map();
  for (const { id, amount } of records) {
    const corrected = id.replace(/^correction\/[\d-]+\//, "");
    sums.set(corrected, new Exact(amount).plus(sums.get(corrected) ?? 0));
  }
  return Object.fromEntries(
    [...sums].filter(([, amount]) => !amount.isZero()).map(([id, amount]) => [id, amount.toFixed(2)]),
  );
}

async function play(agreement, sequence) {
  const isp = { id: "acme", ...agreement };
  const home = testSite({ isps: [isp] });
  let site = home;
  const frozen = new Map();
  let before = await bills(site);
  for (const each of [...sequence, ...PERIODS.map((period) => ({ name: "close", period })), { name: "restate" }]) {
    let outcome = null;
    try {
      if (each.name !== "countDay") outcome = await ACTIONS[each.name](site, each);
      else if (!isp.changes) {
        site = resettled(home, { isps: [{ ...isp, changes: [{ from: each.day, count_day: each.count_day }] }] });
      }
    } catch (error) {
      // A random step may well be refused, as for a line that does not exist.
      if (!(error instanceof Failure)) throw error;
    }
    await catchUp(site);
    const after = await bills(site);
    for (const bill of after.filter(({ totals }) => totals[0].status === "closed")) {
      if (!frozen.has(bill.totals[0].period)) frozen.set(bill.totals[0].period, bill);
      expect(bill, "a closed period never changes").toEqual(frozen.get(bill.totals[0].period));
    }
    if (outcome?.corrections) {
      expect(sum(outcome.corrections).toFixed(2), "a change says what it corrects").toBe(
        waiting(after).minus(waiting(before)).toFixed(2),
      );
    }
    before = after;
  }
  return { site, all: before };
}

function daysInService(site, id, first, last) {
  const days = Array.from({ length: countDays(first, last) }, (_, at) => addDays(first, at));
  return days.filter((day) =>
    findLine(site.ledger, id)?.spans.some(({ start, end }) => start <= day && day <= (end ?? day)),
  ).length;
}

/** Each day in service is in exactly one period, and the period charges for it. */
function checkDays(site, totals) {
  const isp = site.isps.get("acme");
  const periods = PERIODS.map((name) => periodOf(site, isp, name));
  expect(periods.slice(1).map(({ first }) => first)).toEqual(periods.slice(0, -1).map(({ last }) => addDays(last, 1)));
  for (const { name, first, last } of periods) {
    for (const id of LINES) {
      const days = daysInService(site, id, first, last);
      const isOneMonth = days === countDays(first, last) && name !== "2025-03";
      expect(Number(totals[`${name}/acme/line/${id}`] ?? 0), "no day is billed twice or never").toBe(
        isOneMonth ? 30 : days,
      );
    }
  }
}

test.each(Object.keys(AGREEMENTS))(
  "the ledger keeps its promises for lines that are %s",
  { timeout: 600_000 },
  async (name) => {
    const property = fc.asyncProperty(steps, async (sequence) => {
      const { site, all } = await play(AGREEMENTS[name], sequence);
      const records = all
        .flatMap((bill) => bill.records)
        .filter((record) => record.period !== NEXT || correctsClosed(record));
      const isp = site.isps.get("acme");
      const afresh = PERIODS.flatMap((each) =>
        [...ownRecords({ ...site, ...CLERK }, isp, periodOf(site, isp, each))].flatMap(([part]) => part.records),
      );
      expect(byRecord(records), "closed records plus corrections are what would be billed afresh").toEqual(
        byRecord(afresh),
      );
      if (name === "charged by days") checkDays(site, byRecord(records));

      const monthly = (
        await Promise.all(["2025-01", ...PERIODS].map((each) => billed(site, each, { withAdvance: true })))
      ).flatMap((bill) => bill.records);
      const ids = (some) =>
        some
          .filter((record) => PERIODS.includes(record.period))
          .map(({ id }) => id)
          .sort();
      expect(ids(monthly), "the months' bills hold each record once").toEqual([...new Set(ids(records))]);
    });
    await fc.assert(property, {
      seed: Number(process.env.LINEMETER_SEED ?? 15),
      numRuns: Number(process.env.LINEMETER_RUNS ?? 6),
    });
  },
);
