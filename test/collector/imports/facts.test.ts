import { expect, test } from "vitest";
import { amendOutage } from "../../../collector/inventory/outages.ts";
import { findAdjustment, findOrder, findOutage } from "../../../collector/ledger/inventory.ts";
import { CLERK, load, refusal, trail } from "../../support/imports.ts";
import { linemeter } from "../../support/processes.ts";
import { putLine, testSite } from "../../support/site.ts";

const HEADERS = {
  orders: "order,line,direction,amount,from,through\n",
  outages: "outage,line,began,reported,restored,notified,cause\n",
  adjustments: "adjustment,isp,line,period,amount,reason\n",
};

function siteWithLines() {
  const isps = [
    { id: "acme", tariff: "randolph-2020" },
    { id: "lec", tariff: "us-lec-florida" },
  ];
  const site = testSite({ isps });
  for (const id of ["a", "b"]) putLine(site, id);
  putLine(site, "unlimited", { isp: "lec", monthlyCharge: "30" });
  return Object.assign(site, { take: (kind, rows) => load(site, kind, HEADERS[kind] + rows) });
}

test("importing a known order again corrects it, and both lines' audit trails show a change of line", async () => {
  const site = siteWithLines();
  await site.take("orders", "o1,a,Downstream,5 GB,Mar-26,\no1,a,down,5000 MB,2026-03,");
  await site.take("orders", "o1,a,down,6 GB,2026-03,2026-04");
  await site.take("orders", "o1,b,down,6 GB,2026-03,2026-04");
  expect(findOrder(site.ledger, "o1")).toMatchObject({ line: "b", bytes: 6_000_000_000n, through: "2026-04" });
  expect(trail(site)).toEqual([
    "order.added o1 acme a",
    "order.changed o1 acme a",
    "order.withdrawn o1 acme a",
    "order.added o1 acme b",
  ]);
});

test("one outage may name several lines, and each is corrected alone", async () => {
  const site = siteWithLines();
  await site.take("outages", "t1,a,,2026-06-10 08:00,,,company\nt1,b,,2026-06-10 08:00,,,company");
  expect(await site.take("outages", "t1,b,,2026-06-10 08:00,,,Third party")).toMatchObject({ added: 0, changed: 1 });
  expect(findOutage(site.ledger, "t1").map((report) => report.cause)).toEqual(["company", "third-party"]);
});

test("importing an outage again keeps the time at which its notice was delivered, unless the restoration moves", async () => {
  const site = siteWithLines();
  const row = (restored) => `t1,a,,2026-06-10 08:00,2026-06-10 ${restored},,company`;
  await site.take("outages", row("09:00"));
  amendOutage(site, { id: "t1" }, { notifiedMs: Date.parse("2026-06-10T13:10:00Z") }, CLERK);
  expect(await site.take("outages", row("09:00"))).toMatchObject({ unchanged: 1 });
  await site.take("outages", row("11:00"));
  expect(findOutage(site.ledger, "t1")).toMatchObject([{ notifiedMs: null }]);
});

test("an outage listed without a cause is imported again from that listing, which never clears a later cause", async () => {
  const [site, other] = [siteWithLines(), siteWithLines()];
  await linemeter(site.folder, "outage", "report", "t1", "--line", "a", "--reported", "2026-06-10 08:00");
  const listing = await linemeter(site.folder, "outage", "list", "--format", "csv");
  expect(await load(site, "outages", listing)).toMatchObject({ unchanged: 1 });
  const { added, notes } = await load(other, "outages", listing);
  expect([added, findOutage(other.ledger, "t1")]).toEqual([1, findOutage(site.ledger, "t1")]);
  expect(notes).toContainEqual(expect.stringContaining("No cause is given for 1 report."));

  amendOutage(site, { id: "t1" }, { cause: "company" }, CLERK);
  expect(await load(site, "outages", listing)).toMatchObject({ unchanged: 1 });
  expect(findOutage(site.ledger, "t1")).toMatchObject([{ cause: "company" }]);
});

test("an adjustment keeps its sign and its reason, and needs no line", async () => {
  const site = siteWithLines();
  const row = `j1,acme,,2026-03,"($1,234.50)","'-goodwill, after the storm"`;
  await site.take("adjustments", row);
  const { amount, ...rest } = findAdjustment(site.ledger, "j1");
  expect([amount.toFixed(2), rest.line, rest.reason]).toEqual(["-1234.50", null, "-goodwill, after the storm"]);
  expect(await site.take("adjustments", row)).toMatchObject({ unchanged: 1 });
});

test.each([
  ["orders", "o1,nowhere,down,5 GB,2026-03,", /:2: there is no line "nowhere"/],
  ["orders", "o1,a,down,5 GB,2026-03,2026-02", /runs through 2026-02, before/],
  ["orders", "o1,unlimited,down,5 GB,2026-03,", /sells no capacity/],
  ["orders", "o1,a,down,5 GB,2026-03,\no1,a,up,5 GB,2026-03,", /:3: order "o1" is also on line 2/],
  ["outages", "t1,nowhere,,2026-06-10 08:00,,,company", /there is no line "nowhere"/],
  ["outages", "t1,a,,2026-06-10 08:00,2026-06-10 07:00,,company", /restored \(2026-06-10 07:00\) is before reported/],
  ["outages", "t1,a,2026-06-10 09:00,2026-06-10 08:00,,,company", /reported .* is before began/],
  ["outages", "t1,a,,2026-06-10 08:00,2062-06-10 09:00,,company", /restored .* is in the future/],
  ["outages", "t1,a,,2026-06-10 08:00,,2026-06-10 09:00,company", /still open/],
  ["adjustments", "j1,acme,,2026-03,5,", /reason: this is empty/],
  ["adjustments", "j1,acme,,2026-03,5.005,why", /fraction of a cent/],
  ["adjustments", "j1,lec,a,2026-03,5,why", /line "a" is not a line of "lec"/],
])("a file of %s with %j is refused", async (kind, rows, message) => {
  const site = siteWithLines();
  expect((await refusal(site, kind, HEADERS[kind] + rows))[0]).toMatch(message);
  expect(trail(site)).toEqual([]);
});
