import { expect, test } from "vitest";
import { waive, withdrawWaivers } from "../../../collector/billing/waivers.ts";
import { saveOrder } from "../../../collector/inventory/orders.ts";
import { recentAudit } from "../../../collector/ledger/audit.ts";
import { Exact } from "../../../common/units.ts";
import { adjustments, CLERK, close, meter, overuse, sell } from "../../support/month-end.ts";
import { testSite } from "../../support/site.ts";

const OVERAGE = "2025-03/acme/overage/a/down";
const REQUEST = { line: "a", period: "2025-03", reason: "First offence" };

function overused(settings) {
  const site = testSite(settings);
  sell(site, "a");
  overuse(site, "a", 100);
  return site;
}

test("a waiver in an open period grows with its charge, and is audited once", async () => {
  const site = overused();
  await waive(site, REQUEST, CLERK);
  await waive(site, REQUEST, CLERK);
  expect(await adjustments(site, "2025-03")).toEqual([`${OVERAGE} -10.00`]);
  meter(site, "a", { "2025-03-21T00:00Z": 30_150_000_001 });
  expect(await adjustments(site, "2025-03")).toEqual([`${OVERAGE} -15.00`]);
  expect(recentAudit(site.ledger, { limit: 9 }).filter(({ action }) => action.startsWith("waiver"))).toMatchObject([
    { action: "waiver.added", actor: "clerk", line: "a", reason: "First offence" },
  ]);
});

test("a waiver of a closed period is credited in the next, and charged again once withdrawn", async () => {
  const site = overused();
  await close(site, "2025-03");
  const [{ shownIn }] = await waive(site, { ...REQUEST, amount: new Exact(4) }, CLERK);
  expect(shownIn).toBe("2025-04");
  await close(site, "2025-04");
  withdrawWaivers(site, REQUEST, CLERK);
  expect(await adjustments(site, "2025-04")).toEqual([`${OVERAGE} -4.00`]);
  expect(await adjustments(site, "2025-05")).toEqual([`${OVERAGE} 4.00`]);
  expect(() => withdrawWaivers(site, REQUEST, CLERK)).toThrow("no such waiver");
});

test("a waiver shrinks when its charge is corrected to less", async () => {
  const site = overused();
  await waive(site, { ...REQUEST, amount: new Exact(8) }, CLERK);
  await close(site, "2025-03");
  saveOrder(
    site,
    { id: "o1", line: "a", direction: "down", bytes: 70_000_000n, from: "2025-03", through: "2025-03" },
    CLERK,
  );
  expect(await adjustments(site, "2025-04")).toEqual([
    "2025-03/acme/capacity/a/o1 7.00",
    `${OVERAGE} -7.00`,
    `${OVERAGE} 5.00`,
  ]);
});

test("a charge on the ISP as a whole can be waived", async () => {
  const site = overused({ isps: [{ id: "acme", tariff: "randolph-2020", monthly_minimum: "100" }] });
  await waive(site, { isp: "acme", period: "2025-03", kind: "minimum", reason: "Ramp-up" }, CLERK);
  expect(await adjustments(site, "2025-03")).toEqual(["2025-03/acme/minimum -29.58"]);
});

test.each([
  [{ reason: " " }, "there is no reason"],
  [{ amount: new Exact("10.01") }, "$10.01 is more than the $10.00 charged"],
  [{ amount: new Exact(-1) }, "above zero"],
  [{ amount: new Exact("0.001") }, "whole cents"],
  [{ direction: "up" }, "no such charge"],
  [{ kind: "transfer" }, "no such charge"],
  [{ isp: "other" }, "no such charge"],
  [{ line: "b" }, 'no line "b"'],
  [{ line: undefined }, "no charge is named"],
])("a waiver with %o is refused", async (change, cause) => {
  const site = overused({ isps: ["acme", "other"].map((id) => ({ id, tariff: "randolph-2020" })) });
  await expect(waive(site, { ...REQUEST, ...change }, CLERK)).rejects.toThrow(cause);
  expect(await adjustments(site, "2025-03")).toEqual([]);
});
