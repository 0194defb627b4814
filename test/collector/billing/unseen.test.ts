// Each way in which money could move without anyone meaning it is refused, or shown with its amount.
import { expect, test } from "vitest";
import { withClosedEffect } from "../../../collector/billing/closed-effect.ts";
import { enterAdjustment } from "../../../collector/billing/manual-adjustments.ts";
import { enterOrder, quoteOrder } from "../../../collector/billing/orders.ts";
import { unbilledAlarms } from "../../../collector/billing/unbilled.ts";
import { exportWarnings } from "../../../collector/billing/warnings.ts";
import { importFile } from "../../../collector/imports/import.ts";
import { changeLine } from "../../../collector/inventory/line-changes.ts";
import { endLine } from "../../../collector/inventory/lines.ts";
import { latestAuditId } from "../../../collector/ledger/audit.ts";
import { findLineFacts } from "../../../collector/ledger/inventory.ts";
import { Exact } from "../../../common/units.ts";
import { adjust, adjustments, CLERK, close, meter, named, report, resettled, sell } from "../../support/month-end.ts";
import { order } from "../../support/rules.ts";
import { testSite } from "../../support/site.ts";

const ACME = { id: "acme", tariff: "randolph-2020" };
const LINES = "line,isp,device,port,down,up,start,end,monthly_charge";
const NOC = { ...CLERK, actor: "nia", role: "noc" };

function load(site, kind, rows, options = {}, author = CLERK) {
  return importFile(site, kind, { name: "new.csv", content: [Buffer.from(rows.join("\n"))] }, author, options);
}

const dollars = ({ corrections }) =>
  corrections.map(({ period, amount, shownIn }) => `${period} ${amount.toFixed(2)} in ${shownIn}`);

async function closedThroughApril(settings) {
  const site = testSite(settings);
  for (const line of ["a", "b"]) sell(site, line);
  for (const period of ["2025-03", "2025-04"]) await close(site, period);
  return site;
}

test("a file that drops a line's history gives its dollars first, and the review names it", async () => {
  const site = await closedThroughApril({ isps: [{ ...ACME, discount: "10%" }] });
  const rows = [LINES, "a,acme,dslam-1,a,20 Mbps,2 Mbps,2025-05-15,,"];
  const before = latestAuditId(site.ledger);
  const preview = await load(site, "lines", rows, { dryRun: true });
  expect(dollars(preview)).toEqual(["2025-03 -63.38 in 2025-05", "2025-04 -63.38 in 2025-05"]);
  expect(preview.notes.join()).toMatch(/gives 1 line a later first day/);
  expect([latestAuditId(site.ledger), await adjustments(site, "2025-05")]).toEqual([before, []]);

  expect(dollars(await load(site, "lines", rows))).toEqual(dollars(preview));
  report(site, "t1", "b", "2025-03-10T00:00Z", "2025-03-13T00:00Z");
  expect(await named(site, "2025-05", "corrections")).toEqual([
    expect.stringMatching(
      /^Lines changed by clerk on 2025-08-20 \(imported from new.csv\): -\$126.76 .* 4 corrections of 2025-03 .*2025-04/,
    ),
    "Outages changed by clerk on 2025-08-20: -$6.34 in 1 correction of 2025-03",
  ]);
  expect(await named(site, "2025-05", "repeated-installation")).toEqual([expect.stringMatching(/^\$185.00/)]);
});

test("a change's dollars leave out the corrections that were already waiting", async () => {
  const site = await closedThroughApril({ isps: [{ ...ACME, monthly_minimum: 50 }] });
  const end = (line) => withClosedEffect(site, CLERK, () => endLine(site, line, "2025-03-15", CLERK));
  expect(dollars(end("a"))).toEqual(["2025-04 -70.42 in 2025-05"]);
  expect(dollars(end("b"))).toEqual(["2025-04 -20.42 in 2025-05"]);
});

test("a dry run of late readings gives the overage that they would add", async () => {
  const site = testSite();
  sell(site, "a");
  meter(site, "a", { "2025-03-02T00:00Z": 1, "2025-04-20T00:00Z": 32e9 });
  await close(site, "2025-03");
  const rows = ["time,device,port,down_octets,up_octets", `2025-03-25T00:00:00Z,dslam-1,a,${31e9 + 1},1`];
  expect(dollars(await load(site, "readings", rows, { dryRun: true }))).toEqual(["2025-03 100.00 in 2025-04"]);
  expect(await adjustments(site, "2025-04")).toEqual([]);
  await load(site, "readings", rows);
  expect(await named(site, "2025-04", "corrections")).toEqual([
    expect.stringMatching(/^Readings that came late.*\$100.00/),
  ]);
});

test("a change that leaves a closed period without a rate is refused", async () => {
  const site = resettled(await closedThroughApril(), {
    isps: [{ ...ACME, rates: [{ up_to: "2 Gbps", monthly: 150 }] }],
  });
  await expect(load(site, "lines", [LINES, "c,acme,dslam-1,c,2 Gbps,2 Gbps,2025-01-01,,"])).rejects.toThrow(
    /terms are frozen/,
  );
  expect(findLineFacts(site.ledger, "c")).toBeUndefined();
});

test("an ISP that has left the settings is named, with what it would be billed", async () => {
  const before = await closedThroughApril();
  report(before, "t1", "a", "2025-03-10T00:00Z", "2025-03-13T00:00Z");
  adjust(before, "A1", "2025-05", "-50");
  const site = resettled(before, { isps: [{ ...ACME, id: "other" }] });
  expect(await named(site, "2025-05", "unbilled-lines", { isp: "other" })).toEqual([
    expect.stringMatching(/2 lines in service; its bill for 2025-04 was \$140.84/),
    expect.stringMatching(/1 adjustment of -\$50.00/),
    expect.stringMatching(/corrections of -\$7.04/),
  ]);
  expect(unbilledAlarms(site, CLERK.nowMs)).toMatchObject([{ subject: "acme" }]);
});

test("whatever is entered for a period that no bill reaches is named", async () => {
  const site = await closedThroughApril();
  const enter = (id, period) =>
    enterAdjustment(site, { id, isp: "acme", line: null, period, amount: new Exact(-50), reason: "Upheld" }, CLERK)
      .notes;
  expect(enter("A1", "2025-02")).toEqual([
    expect.stringMatching(/behind 2025-04, so no bill may ever carry the -\$50.00/),
  ]);
  expect(enter("A2", "2052-05")).toEqual([expect.stringMatching(/over a year away/)]);
  expect([enter("A3", "2025-03"), enter("A4", "2025-06")]).toEqual([[], []]);
  expect(enter("A4", "2025-07")).toEqual([expect.stringMatching(/replaces the adjustment "A4" of -\$50.00/)]);
  report(site, "t1", "a", "2025-02-10T00:00Z", "2025-02-13T00:00Z");
  expect(await named(site, "2025-06", "unbilled-period")).toEqual([
    expect.stringMatching(/A1 of -\$50.00 is in 2025-02/),
    expect.stringMatching(/A2 of -\$50.00 is in 2052-05/),
    expect.stringMatching(/^2025-05 is still open/),
    expect.stringMatching(/outage t1 comes to -\$7.04 from 2025-02/),
  ]);
});

test("an order for more than the line could carry is named when it is entered, imported and reviewed", async () => {
  const site = testSite();
  sell(site, "L1");
  const place = (amount) => enterOrder(site, order(amount, { from: "2025-04" }), CLERK, {}).notes;
  expect(place("3210 GB")).toEqual([]);
  expect(await named(site, "2025-04", "large-order")).toEqual([]);
  expect(place("5000 GB")).toEqual([expect.stringMatching(/\$500,000.00 a period.*could carry only 3.24 TB/)]);
  expect(await named(site, "2025-04", "large-order")).toEqual([expect.stringMatching(/o1 costs \$500,000.00/)]);
  const { notes } = await load(site, "orders", ["order,line,direction,amount,from", "o2,L1,up,400 GB,2025-04"], {
    dryRun: true,
  });
  expect(notes).toEqual([expect.stringMatching(/\$40,000.00 a period/)]);
});

test.each([
  [{}, [/costs the same as ordered capacity.*saves nothing/]],
  [{ overage: "restrict" }, [/keeps the line from being restricted/]],
  [{ overage: "waive" }, [/only adds to the bill/]],
  [{ interpretation: { overage_price: "0.20" } }, []],
])("under %j, a quote compares the order with overage", (terms, notes) => {
  const site = resettled(testSite(), { isps: [{ ...ACME, ...terms }] });
  sell(site, "L1");
  const quoted = quoteOrder(site, findLineFacts(site.ledger, "L1"), order("1 GB", { from: "2025-08" }), CLERK.nowMs);
  expect(quoted.notes).toEqual(notes.map((note) => expect.stringMatching(note)));
});

const charge = (amount) => ({ from: "2025-03-01", values: { monthlyCharge: amount && new Exact(amount) } });

test("a monthly charge that the NOC set is named until it is changed or a period closes", async () => {
  const site = testSite();
  for (const line of ["a", "b", "c", "d"]) sell(site, line);
  for (const line of ["a", "b"]) changeLine(site, line, charge("1"), NOC);
  for (const line of ["b", "c"]) changeLine(site, line, charge("60"), { ...CLERK, role: "billing" });
  changeLine(site, "d", { from: "2025-03-01", values: { downBps: 20e6 } }, NOC);
  expect(await named(site, "2025-03", "rate-set")).toEqual([
    "nia set its monthly charge from 2025-03-01 to $1.00, from the tariff's rate, on 2025-08-20",
  ]);
  await close(site, "2025-03");
  expect(await named(site, "2025-04", "rate-set")).toEqual([]);
});

test("a setting reserves monthly charges for billing, and leaves the NOC everything else", async () => {
  const site = testSite({ billing: { monthly_charge_set_by: "billing" } });
  sell(site, "a", { monthlyCharge: new Exact(60) });
  for (const amount of ["1", null])
    expect(() => changeLine(site, "a", charge(amount), NOC)).toThrow(/role noc may not/);
  await expect(load(site, "lines", [LINES, "b,acme,d,1,1 Mbps,1 Mbps,2025-01-01,,5"], {}, NOC)).rejects.toThrow(
    /role noc may not/,
  );
  expect(changeLine(site, "a", { from: "2025-03-01", values: { downBps: 20e6 } }, NOC).outcome).toBe("changed");
  expect(changeLine(site, "a", charge("1"), { ...CLERK, role: "billing" }).outcome).toBe("changed");
});

test("a total far from the last period's is named, with the kinds that moved", async () => {
  const site = await closedThroughApril();
  adjust(site, "A1", "2025-05", "35.21");
  expect(await named(site, "2025-05", "total-change")).toEqual([]);
  adjust(site, "A1", "2025-05", "-5000");
  expect(await named(site, "2025-05", "total-change")).toEqual([
    "-$4,859.16 against $140.84 in 2025-04: adjustment -$5,000.00",
  ]);
});

test("an edit of the settings is named with its dollars, but not a change that the last closing knew of", async () => {
  const planned = { ...ACME, changes: [{ from: "2025-04-15", discount: "10%" }] };
  const site = await closedThroughApril({ isps: [planned] });
  expect(await named(site, "2025-05", "new-terms")).toEqual([]);
  const edited = resettled(site, { isps: [{ ...ACME, changes: [{ from: "2025-04-15", discount: "50%" }] }] });
  expect(await named(edited, "2025-05", "new-terms")).toEqual([
    expect.stringMatching(/change this period by -\$56.34/),
  ]);
  expect(await named(edited, "2025-05", "changed-terms")).toEqual([]);
});

test("automatic exports that would drop corrections get a warning", () => {
  const warnings = (closing) => exportWarnings(testSite({ closing: { automatic: true, ...closing } }).settings).length;
  expect([{}, { kinds: ["credit"] }, { kinds: ["credit"], with_corrections: true }].map(warnings)).toEqual([0, 1, 0]);
});
