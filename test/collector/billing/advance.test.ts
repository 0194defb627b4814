import { readdirSync, readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { planAdvance } from "../../../collector/billing/advance.ts";
import { automaticClosing } from "../../../collector/billing/jobs.ts";
import { enterOrder } from "../../../collector/billing/orders.ts";
import { rename } from "../../../collector/billing/rename.ts";
import { differencesToRestate, restate } from "../../../collector/billing/restate.ts";
import { waive } from "../../../collector/billing/waivers.ts";
import { endLine } from "../../../collector/inventory/lines.ts";
import { withdrawEntry } from "../../../collector/inventory/withdrawal.ts";
import { createLog } from "../../../common/log.ts";
import { Exact } from "../../../common/units.ts";
import {
  adjust,
  adjustments,
  advance,
  billed,
  CLERK,
  close,
  named,
  overuse,
  report,
  resettled,
  sell,
  sellLongAgo,
} from "../../support/month-end.ts";
import { order } from "../../support/rules.ts";
import { testSite } from "../../support/site.ts";

const ACME = { id: "acme", tariff: "randolph-2020" };
const priced = (records) =>
  records.filter(({ kind }) => kind !== "transfer").map(({ id, amount }) => `${id} ${amount}`);
const monthsBill = async (site, period, more) =>
  priced((await billed(site, period, { withAdvance: true, ...more })).records);

test("a month's bill has the last period's usage and credits, and the coming period's recurring charges", async () => {
  const site = testSite();
  sell(site, "a");
  await advance(site, "2025-03");
  overuse(site, "a", 3);
  report(site, "t1", "a", "2025-03-22T00:00Z", "2025-03-25T00:00Z");
  await close(site, "2025-03");
  expect(await monthsBill(site, "2025-03", { closed: true })).toEqual([]);
  await advance(site, "2025-04");
  const bill = ["2025-03/acme/overage/a/down 0.30", "2025-03/acme/credit/a/t1 -7.04", "2025-04/acme/line/a 70.42"];
  expect(await monthsBill(site, "2025-03", { closed: true })).toEqual(bill);
  await close(site, "2025-04");
  expect(await monthsBill(site, "2025-03", { closed: true })).toEqual(bill);
  expect((await billed(site, "2025-03", { withAdvance: true })).totals).toMatchObject([
    { period: "2025-03", part: "arrears", status: "closed", amount: "-6.74" },
    { period: "2025-04", part: "advance", status: "closed", amount: "70.42" },
  ]);
});

test("closing keeps what was billed in advance, and corrects what changed, once", async () => {
  const site = testSite({ isps: [{ ...ACME, discount: "10%" }] });
  for (const line of ["L1", "b", "é", "z"]) sell(site, line);
  await advance(site, "2025-03");
  const frozen = priced((await billed(site, "2025-03")).records);
  for (const id of ["b", "é"]) withdrawEntry(site, { kind: "line", id, reason: "Never sold" }, CLERK);
  sell(site, "c");
  enterOrder(site, order("1 GB", { from: "2025-03", through: "2025-03" }), CLERK, {});
  const corrections = ["capacity/L1/o1 100.00", "line/b -70.42", "line/c 70.42", "line/é -70.42", "discount 7.04"];
  const whole = [...frozen, ...corrections.map((each) => `correction/2025-03/2025-03/acme/${each}`)];
  expect(priced((await billed(site, "2025-03")).records)).toEqual(whole);
  expect(await named(site, "2025-03", "advance-corrections")).toEqual([
    expect.stringMatching(/^\$36.62 .* 5 corrections/),
  ]);
  await close(site, "2025-03");
  expect(priced((await billed(site, "2025-03")).records)).toEqual(whole);

  sell(site, "b");
  endLine(site, "c", "2025-06-30", CLERK);
  expect(await adjustments(site, "2025-04")).toEqual(["2025-03/acme/line/b 70.42", "2025-03/acme/discount -7.04"]);
});

test("a period can be billed in advance once it has begun or its lines are counted, if its tariff says so", async () => {
  const isps = [
    { ...ACME, count_day: 15 },
    { id: "thacker", tariff: "thacker-grigsby-2025" },
    { id: "talk", tariff: "talk-america-washington" },
  ];
  const site = testSite({ isps });
  sellLongAgo(site);
  const due = (time, isp) =>
    planAdvance(site, { period: "2025-04", isp }, Date.parse(time)).due.map((each) => each.isp.id);
  expect(() => due("2025-03-15T20:00Z")).toThrow(/on 2025-03-16 or later/);
  expect(due("2025-03-16T20:00Z")).toEqual(["acme"]);
  expect(due("2025-04-01T20:00Z")).toEqual(["acme", "thacker"]);
  expect(due("2025-04-01T20:00Z", "talk")).toEqual(["talk"]);
  const twice = await Promise.all([advance(site, "2025-04"), advance(site, "2025-04")]);
  expect(twice.flat()).toHaveLength(2);
});

test("automatic closing writes each record once, however billing in advance is switched", async () => {
  const closing = { automatic: true, grace: "1d", wait_for: [] };
  const site = testSite({ closing });
  sell(site, "a");
  const months = [false, true, true, false, false];
  for (const [at, on] of months.entries()) {
    const run = automaticClosing(
      resettled(site, { isps: [ACME], closing: { ...closing, advance: on } }),
      createLog("silent"),
    );
    await run(Date.parse(`2025-0${at + 3}-03T12:00Z`));
  }
  const files = readdirSync(site.path("exports")).filter((name) => name.endsWith(".csv"));
  const lines = (name) =>
    parse(readFileSync(site.path("exports", name)), { columns: true }).filter(({ kind }) => kind === "line");
  expect(files.map((name) => lines(name).map(({ period }) => period))).toEqual([
    ["2025-02"],
    ["2025-03", "2025-04"],
    ["2025-05"],
    [],
    ["2025-06"],
  ]);
});

test("an export can be limited to closed periods, and to kinds with their corrections and waivers", async () => {
  const site = testSite({ isps: [ACME, { ...ACME, id: "beta" }] });
  for (const line of ["a", "b"]) sell(site, line);
  sell(site, "c", { isp: "beta" });
  overuse(site, "a", 3);
  await close(site, "2025-03", "acme");
  for (const period of ["2025-03", undefined]) {
    expect((await billed(site, period, { closed: true })).totals).toMatchObject([{ isp: "acme", period: "2025-03" }]);
  }
  expect(await billed(site, "2025-03", { closed: true, isp: "beta" })).toEqual({ records: [], totals: [] });

  report(site, "t1", "a", "2025-03-22T00:00Z", "2025-03-25T00:00Z");
  endLine(site, "b", "2025-02-20", CLERK);
  adjust(site, "2025-03/acme/credit", "2025-04", "5");
  await waive(site, { line: "a", period: "2025-03", reason: "First month" }, CLERK);
  const amounts = async (...kinds) =>
    (await billed(site, "2025-04", { kinds, withCorrections: true })).records.map(({ amount }) => amount);
  expect([await amounts("credit"), await amounts("overage")]).toEqual([["-7.04"], ["-0.30"]]);
});

test("renaming an ISP corrects nothing that was billed in advance or restated", async () => {
  const before = testSite();
  sell(before, "a");
  await close(before, "2025-03");
  await advance(before, "2025-04");
  await waive(before, { line: "a", period: "2025-04", kind: "line", amount: new Exact(1), reason: "Agreed" }, CLERK);
  const site = resettled(before, { isps: [{ ...ACME, id: "acme-net", discount: "10%" }] });
  await rename(site, { kind: "isp", from: "acme", to: "acme-net", reason: "Merger" }, CLERK);
  restate(site, await differencesToRestate(site, {}, CLERK.nowMs), "Agreed", CLERK);
  await close(site, "2025-04");
  expect(priced((await billed(site, "2025-04")).records)).toEqual([
    "2025-04/acme/line/a 70.42",
    "waiver/2025-04/acme/line/a -1.00",
    "correction/2025-04/2025-04/acme/discount -7.04",
    "correction/2025-04/2025-03/acme/discount -7.04",
  ]);
  endLine(site, "a", "2025-06-30", CLERK);
  expect(await adjustments(site, "2025-05")).toEqual([]);
});
