import { expect, test } from "vitest";
import { pricesOf } from "../../../collector/billing/prices.ts";
import { waive } from "../../../collector/billing/waivers.ts";
import { withdrawEntry } from "../../../collector/inventory/withdrawal.ts";
import { fresh, testApi } from "../../support/api.ts";
import { load, refusal, workbook } from "../../support/imports.ts";
import { adjustments, billed, CLERK, close, named, resettled, sell } from "../../support/month-end.ts";
import { testSite } from "../../support/site.ts";

const HEADER = "charge,isp,period,element,quantity,miles,share,line";
const file = (...rows) => [HEADER, ...rows].join("\n");
const isps = (tariff = "earthlink-maine", more = {}) => [{ id: "acme", tariff, ...more }];
const under = (...terms) => testSite({ isps: isps(...terms) });

async function charges(site, period = "2025-04") {
  return (await billed(site, period, { kinds: ["charge"] })).records;
}

test.each([
  ["earthlink-maine", "2025-04", "Local Switching,1000000.2,,25%", "250000.25 minutes 566.00 6.1.3.A"],
  ["earthlink-maine", "2025-04", 'transport-facility,"2,000,000",11.1,', "24000000 minute-miles 72.00 6.1.2.E.2"],
  ["earthlink-maine", "2025-04", "engineering,2.1,,", "3 half hours 90.00 6.1.1.A.5"],
  ["earthlink-maine", "2025-04", "multiplexing-ds3-ds1,0.5,,", "0.5 months 237.16 7.1.4"],
  ["us-lec-florida", "2023-06", "8yy-query-other,10000,,", "10000 queries 22.24 3.14"],
  ["us-lec-florida", "2023-07", "8yy-query-other,10000,,", "10000 queries 2.00 3.14"],
  ["talk-america-washington", "2025-04", "operator-transfer,100,,", "100 calls 45.88 6.1"],
])("%s prices, in %s, %s", async (tariff, period, cells, expected) => {
  const site = under(tariff);
  await load(site, "charges", file(`c,acme,${period},${cells},`));
  const [{ quantity, unit, amount, clause, reference }] = await charges(site, period);
  expect([[quantity, unit, amount, clause].join(" "), reference]).toEqual([expected, "c"]);
});

test.each([
  ["local-switching-8yy,5,,,", "left to the carrier's FCC Tariff No. 4"],
  ["stp-port,1,,,", "individual contract"],
  ["constructor,1,,,", "has no element"],
  ["transport-facility,5,,,", "is priced by the mile"],
  ["access-order,1,3,,", "is not priced by the mile"],
  ["access-order,1.5,,,", "not a whole number of orders"],
  ["access-order,-1,,,", "is not a quantity"],
  ["access-order,1,,25,", "is not a percentage"],
  ["access-order,1,,,nowhere", "there is no line"],
])("%s is refused", async (cells, message) => {
  expect((await refusal(under(), "charges", file(`c,acme,2025-04,${cells}`))).join()).toContain(message);
});

test("a workbook's percentage cell is read as the share that it shows", async () => {
  const site = under();
  await load(
    site,
    "charges",
    workbook({ Charges: [HEADER.split(","), ["c", "acme", "2025-04", "access-order", 2, null, 0.25]] }),
  );
  expect(await charges(site)).toMatchObject([{ amount: "25.00" }]);
});

test("a doubtful price is marked until the settings give one, and a misspelt element there is refused", async () => {
  const site = under("us-lec-florida");
  const { notes } = await load(site, "charges", file("c,acme,2025-04,tandem-switching-bellsouth,100000,,,"));
  expect(notes.join()).toContain("is doubtful");
  expect(await charges(site)).toMatchObject([{ amount: "50.00", note: expect.stringContaining("doubtful") }]);
  const own = resettled(site, { isps: isps("us-lec-florida", { prices: { "tandem-switching-bellsouth": "0.0006" } }) });
  expect(await charges(own)).toMatchObject([{ amount: "60.00", note: expect.not.stringContaining("doubtful") }]);
  expect(() => under("us-lec-florida", { prices: { tandem: "1" } })).toThrow('has no element "tandem"');
});

test("a closed period keeps its prices, and its charges are corrected, waived and withdrawn", async () => {
  const first = under();
  sell(first, "a", { monthlyCharge: "10" });
  await load(first, "charges", file("c,acme,2025-04,access-order,2,,,a", "d,acme,2025-04,design-change,1,,,"));
  await close(first, "2025-04");
  const site = resettled(first, { isps: isps("earthlink-maine", { prices: { "access-order": "70" } }) });
  await load(site, "charges", file("c,acme,2025-04,access-order,3,,,a"));
  expect(await adjustments(site, "2025-05")).toEqual(["2025-04/acme/charge/a/c 50.00"]);
  expect((await named(site, "2025-05", "corrections")).join()).toContain("Charges changed by clerk");
  await waive(site, { period: "2025-04", line: "a", kind: "charge", reason: "Goodwill" }, CLERK);
  withdrawEntry(site, { kind: "charge", id: "d", reason: "Entered twice" }, CLERK);
  expect((await adjustments(site, "2025-05")).sort()).toEqual([
    "2025-04/acme/charge/a/c -150.00",
    "2025-04/acme/charge/a/c 50.00",
    "2025-04/acme/charge/d -54.00",
  ]);
  expect((await charges(site)).map(({ amount }) => amount)).toEqual(["100.00", "54.00"]);
});

test("a charge in a period that closing passes over is named", async () => {
  const site = under();
  await load(site, "charges", file("c,acme,2024-04,access-order,2,,,"));
  expect((await named(site, "2025-04", "unbilled-period")).join()).toContain(
    "charge c of 2 access-order is in 2024-04",
  );
});

test("the price list is searched by words", () => {
  const found = pricesOf(under(), { isp: "acme", search: "four-wire 24-month Mileage" }, CLERK.nowMs);
  expect(found).toMatchObject([{ name: "voice-4-wire", price: "12.05", clause: "7.1.3.A" }]);
});

test("the API lists prices, and adds, lists and withdraws a charge", async () => {
  const ask = (await testApi({ isps: isps() })).as("billing");
  expect((await ask("GET /prices?isp=acme&search=access-order")).json.items).toMatchObject([{ price: "50.00" }]);
  const body = { id: "c", isp: "acme", period: "2026-03", element: "access-order", quantity: "2", share: "" };
  expect((await ask("POST /charges", body, fresh())).json.charge.amount).toBe("100.00");
  expect((await ask("GET /charges?period=2026-03")).json.items).toMatchObject([{ id: "c", amount: "100.00" }]);
  await ask("POST /charges/c/withdraw", { reason: "Entered twice" }, fresh());
  expect((await ask("GET /charges")).json.total).toBe(0);
});
