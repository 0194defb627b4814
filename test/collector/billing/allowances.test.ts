import { expect, test } from "vitest";
import { breachesOf } from "../../../collector/enforcement/breach.ts";
import { saveOrder } from "../../../collector/inventory/orders.ts";
import { findLineFacts } from "../../../collector/ledger/inventory.ts";
import { thresholdCandidates } from "../../../collector/ledger/notice-sources.ts";
import { crossingsOnLine } from "../../../collector/notices/crossings.ts";
import { periodOf } from "../../../collector/site/isps.ts";
import { standingOf } from "../../../collector/usage/standing.ts";
import { refreshLines } from "../../../collector/usage/summary.ts";
import { load } from "../../support/imports.ts";
import { billed, CLERK, sell } from "../../support/month-end.ts";
import { testSite } from "../../support/site.ts";

const GB = 1_000_000_000n;
const IN_MARCH = Date.parse("2025-03-20T01:00Z");
const BLOCKS = { clause: "2", block_size: "50 GB", block_price: "10" };
const SUM = { allowance: "1200 GB", counts: "sum", maximum: "100" };

function siteWith(limits, isp = {}) {
  const tariff = {
    carrier: "Example",
    charging: { clause: "1", by: "days-in-service" },
    limits: { ...BLOCKS, ...limits },
  };
  return testSite({ isps: [{ id: "acme", tariff: "own.yaml", ...isp }] }, { "own.yaml": tariff });
}

/** A 100/10 Mbps line that used this many GB in March. */
async function used(limits, down, up, { isp, from = "2025-03-02T00:00Z" } = {}) {
  const site = siteWith(limits, isp);
  sell(site, "a", { downBps: 100e6, upBps: 10e6, monthlyCharge: "50" });
  const last = `2025-03-20T00:00Z,dslam-1,a,${BigInt(down) * GB + 1n},${BigInt(up) * GB + 1n}`;
  await load(site, "readings", `time,device,port,down_octets,up_octets\n${from},dslam-1,a,1,1\n${last}`);
  return site;
}

function standing(site) {
  const isp = site.isps.get("acme");
  return standingOf(site, isp, periodOf(site, isp, "2025-03"), findLineFacts(site.ledger, "a"), IN_MARCH);
}

async function overage(site) {
  const { records } = await billed(site, "2025-03", { kinds: ["overage"] });
  return records.map(({ direction, amount }) => `${direction} ${amount}`);
}

const order = (site, direction) =>
  saveOrder(site, { id: "o", line: "a", direction, bytes: 50n * GB, from: "2025-03", through: null }, CLERK);
const bySpeed = (...rows) => ({ by_speed: rows.map(([up_to, allowance]) => ({ up_to, allowance })) });

test.each([
  [SUM, 1150, 100, ["null 10.00"]],
  [SUM, 1100, 100, []],
  [SUM, 2000, 100, ["null 100.00"]],
  [{ allowance: "100 GB", maximum: "50" }, 250, 250, ["down 30.00", "up 20.00"]],
  [{ allowance: "100 GB", counts: "down" }, 101, 500, ["down 10.00"]],
  [{ allowance: "100 GB", counts: "up" }, 500, 101, ["up 10.00"]],
  [{ per_kbps: "1 MB", counts: "sum" }, 100, 11, ["null 10.00"]],
  [bySpeed(["50 Mbps", "10 GB"], ["100 Mbps", "200 GB"]), 201, 150, ["down 10.00"]],
  [bySpeed(["50 Mbps", "10 GB"]), 201, 150, []],
])("under %j, %i GB down and %i GB up give the overage %j, in the standing too", async (limits, down, up, expected) => {
  const site = await used(limits, down, up);
  expect(await overage(site)).toEqual(expected);
  const now = standing(site);
  const total = expected.reduce((sum, each) => sum + Number(each.split(" ")[1]), 0);
  expect([now.level === "over", now.down.overage.plus(now.up.overage).toNumber()]).toEqual([total > 0, total]);
  expect([now.down.usedBytes, now.up.usedBytes]).toEqual([BigInt(down) * GB, BigInt(up) * GB]);
});

test("notices and enforcement follow a summed limit, and an order in either direction raises it", async () => {
  const site = await used(SUM, 700, 550, { isp: { overage: "restrict" } });
  const figures = { usedBytes: 1250n * GB, limitBytes: 1200n * GB };
  refreshLines(site, ["a"], IN_MARCH);
  expect(thresholdCandidates(site.ledger, 0, 10, 100)).toMatchObject([{ downUsed: figures.usedBytes }]);
  const reached = crossingsOnLine(site, "a", IN_MARCH).filter(({ threshold }) => threshold === 100);
  expect(reached).toMatchObject([{ ...figures, text: expect.stringContaining("Combined use") }]);
  expect(breachesOf(site, "a", IN_MARCH)).toMatchObject([figures]);
  order(site, "up");
  expect([await overage(site), breachesOf(site, "a", IN_MARCH)]).toEqual([[], "The line is within its limit."]);
});

test("bytes that may belong to the month before do not count toward a summed limit", async () => {
  const site = await used(SUM, 1000, 500, { isp: { overage: "restrict" }, from: "2025-02-26T00:00Z" });
  expect(standing(site).down.counted.usedBytes).toBeGreaterThan(1200n * GB);
  expect([await overage(site), breachesOf(site, "a", IN_MARCH)]).toEqual([[], "The line is within its limit."]);
});

test("an order for a direction with no limit is refused", async () => {
  const site = await used({ allowance: "100 GB", counts: "down" }, 1, 1);
  expect(() => order(site, "up")).toThrow("has no upstream limit");
});

test("forms of limit that cannot go together are refused", () => {
  expect(() => siteWith({ allowance: "1 GB", per_kbps: "1 MB" })).toThrow(/own.yaml.*limits: per_kbps and allowance/);
  expect(() => siteWith({})).toThrow("sets no limit");
  expect(() => siteWith(SUM, { interpretation: { limit_per_kbps: "1 MB" } })).toThrow("has a fixed allowance");
});
