import { expect, test } from "vitest";
import { readLineChange } from "../../../collector/imports/line-change.ts";
import { changeLine } from "../../../collector/inventory/line-changes.ts";
import { findLine, findLineFacts } from "../../../collector/ledger/inventory.ts";
import { knownDevices } from "../../../collector/ledger/pages.ts";
import { airlineMiles } from "../../../collector/rules/circuits.ts";
import { periodOf } from "../../../collector/site/isps.ts";
import { standingOf } from "../../../collector/usage/standing.ts";
import { devicesToVerify } from "../../../collector/usage/verify/verify.ts";
import { load, refusal } from "../../support/imports.ts";
import { adjustments, billed, CLERK, close, report, review } from "../../support/month-end.ts";
import { testSite } from "../../support/site.ts";

const HEADER = "line,isp,device,port,down,up,start,service,term,miles,ends,terminations,package,monthly_charge\n";
const under = (tariff = "earthlink-maine") => testSite({ isps: [{ id: "acme", tariff }] });

function file(circuits, port = ",") {
  const rows = Object.entries(circuits).map(([id, cells]) => `${id},acme,${port},1 Mbps,1 Mbps,2025-04-01,${cells}\n`);
  return HEADER + rows.join("");
}

async function amounts(site, kind, period = "2025-04") {
  const { records } = await billed(site, period, { kinds: [kind] });
  return Object.fromEntries(records.map(({ line, amount }) => [line, amount]));
}

test.each([
  [30, 40, 16],
  [0, 0, 0],
  [1, 0, 1],
  [30, 10, 10],
  [30, 11, 11],
])("offices %i and %i apart in V and H are %i miles apart", (v, h, miles) => {
  expect(airlineMiles({ v: 4000, h: 1300 }, { v: 4000 + v, h: 1300 - h })).toBe(miles);
});

test("circuits are priced by service, term, mileage, terminations and package", async () => {
  const site = under();
  const circuits = file({
    far: "DS1,3 years,,4000 1300 / 4030 1340,,,",
    near: "ds1,,,,,,",
    big: "ds3,12-month,10,,,2,",
    multi: "voice-4-wire,24-month,4.2,,3,,",
    own: "dds,,,,,,99",
  });
  await load(site, "lines", circuits);
  report(site, "T1", "far", "2025-04-10T12:00Z", "2025-04-10T16:00Z");
  expect(await amounts(site, "line")).toEqual({
    far: "558.00",
    near: "350.00",
    big: "4818.00",
    multi: "158.05",
    own: "99.00",
  });
  expect(await amounts(site, "installation")).toEqual({
    far: "500.00",
    near: "500.00",
    big: "1000.00",
    multi: "975.00",
    own: "800.00",
  });
  expect(await amounts(site, "credit")).toEqual({ far: "-3.72" });
  expect(await load(site, "lines", circuits)).toMatchObject({ unchanged: 5 });
});

test.each([
  ["ds2,,,,,,", 'prices no service "ds2". Use one of voice-2-wire'],
  ["constructor,,,,,,10", 'prices no service "constructor"'],
  ["ds1,18-month,,,,,", "no 18-month price for a termination of ds1"],
  ["ds3,,,,,4,", "no package of 4 for ds3. Use one of 1, 2, 3, 6, 12, 24"],
  ["ds1,,5,4000 1300 / 4030 1340,,,", "the ends are 16 miles apart"],
  ["ds1,,,4000 1300,,,", "is not two pairs"],
  ["ds1,,-1,,,,", "is not a quantity"],
  ["ds1,,,,0,,", "is too few"],
  [",,,,,,10", "device: this is empty"],
])("the circuit %s is refused", async (cells, message) => {
  expect((await refusal(under(), "lines", file({ c: cells }))).join()).toContain(message);
});

test("a broadband list's own service and term columns are left unread, with a note", async () => {
  const site = under("randolph-2020");
  const { notes } = await load(site, "lines", file({ a: "DSL Gold,annual,,,,Triple play," }, "d1,1"));
  expect(notes.join()).toContain("service, term, package were not read");
  expect(findLine(site.ledger, "a").spans[0].circuit).toBeUndefined();
});

test("a new term from a day on corrects a closed period, and undoing it restores the history", async () => {
  const site = under();
  await load(site, "lines", file({ c: "ds1,,,,,," }));
  await close(site, "2025-04");
  const change = (typed) => changeLine(site, "c", readLineChange(site, { from: "2025-04-16", ...typed }), CLERK).fact;
  change({ term: "60-month" });
  expect(await adjustments(site, "2025-05")).toEqual(["2025-04/acme/line/c -65.00"]);
  expect(() => change({ device: "d1" })).toThrow("only one of a device and a port");
  expect(change({ term: "month-to-month" }).spans).toHaveLength(1);
});

test("a circuit with no port is never called unmetered", async () => {
  const site = under();
  await load(site, "lines", file({ a: "ds1,,,,,,", b: "ds1,,,,,," }));
  const isp = site.isps.get("acme");
  const period = periodOf(site, isp, "2025-04");
  for (const nowMs of [Date.parse("2025-04-10"), CLERK.nowMs]) {
    expect(standingOf(site, isp, period, findLineFacts(site.ledger, "a"), nowMs).level).toBe("ok");
  }
  expect([devicesToVerify(site), knownDevices(site.ledger)]).toEqual([[], []]);
  expect(JSON.stringify(await review(site, "2025-04"))).not.toMatch(/poorly-metered|untrusted/);
});
