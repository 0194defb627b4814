import { expect, test } from "vitest";
import { explainLine } from "../../../collector/billing/explain/explain.ts";
import { withSnapshot } from "../../../collector/billing/snapshot.ts";
import { tryTerms } from "../../../collector/billing/trial.ts";
import { catchUp } from "../../../collector/readings/catch-up.ts";
import { ingestHistory } from "../../../collector/readings/ingest.ts";
import { applyRetention, archiveReadings } from "../../../collector/readings/upkeep.ts";
import { DAY_MS } from "../../../common/units.ts";
import { adjustments, billed, CLERK, close, named, resettled, sell } from "../../support/month-end.ts";
import { deliver, record } from "../../support/radius.ts";
import { reading, testSite } from "../../support/site.ts";

const APRIL = Date.parse("2025-04-01T00:00-04:00");
const SLOT_MS = 300_000;
const PERCENTILE = { clause: "3", at: "95", committed: "50 Mbps", price: "2.00" };
const GIGABIT = { downBps: 1e9, upBps: 1e9, monthlyCharge: "0" };
const tariffWith = (percentile) => ({
  carrier: "Example",
  charging: { clause: "1", by: "days-in-service" },
  percentile,
});

function siteWith(percentile = PERCENTILE, span = {}) {
  const site = testSite({ isps: [{ id: "acme", tariff: "own.yaml" }] }, { "own.yaml": tariffWith(percentile) });
  sell(site, "a", { ...GIGABIT, ...span });
  return site;
}

/** True traffic of 900 Mbps in `count` slots from `first`, and of 100 Mbps in the others. */
const bursts = (first, count) => (slot) => (slot >= first && slot < first + count ? 900 : 100);

/** Reads true traffic for three days. `show` gives the counter that the device shows, or undefined for a missed poll. */
function poll(
  site,
  mbpsIn,
  { port = "a", everyMs = SLOT_MS, jitter = () => 0, show = (_, octets) => octets, up = false } = {},
) {
  const totals = [1];
  for (let slot = 0; slot < 1000; slot++) totals.push(totals[slot] + mbpsIn(slot) * 37_500_000);
  const octetsAt = (ms) => totals[Math.floor(ms / SLOT_MS)] + mbpsIn(Math.floor(ms / SLOT_MS)) * 125 * (ms % SLOT_MS);
  const readings = [];
  for (let number = 0; number * everyMs <= 3 * DAY_MS; number++) {
    const ms = number * everyMs + jitter(number);
    const shown = show(number, octetsAt(ms), octetsAt);
    if (shown === undefined) continue;
    const other = shown === null ? null : Math.floor(shown / 1000) + 1;
    const counters = up ? [other, shown] : [shown, other];
    readings.push({ ...reading(port, APRIL + ms, ...counters), maxSpeedBps: null, orderedBps: null });
  }
  ingestHistory(site, "dslam-1", readings, CLERK.nowMs);
}

async function charged(site) {
  const { records } = await billed(site, "2025-04", { kinds: ["percentile"] });
  return records.map(({ direction, quantity, amount }) => `${direction} ${quantity} ${amount}`).join();
}

const EVERY_WAY = {
  "every five minutes": {},
  "every minute": { everyMs: 60_000 },
  "with up to 2 s of jitter in the middle of each slot": { jitter: (number) => 149_000 + ((number * 7919) % 2000) },
};

test.each(Object.keys(EVERY_WAY))("a line that is read %s is billed its true rate", async (way) => {
  const [free, over] = [siteWith(), siteWith()];
  poll(free, bursts(10, 430), EVERY_WAY[way]);
  poll(over, bursts(10, 435), EVERY_WAY[way]);
  expect([await charged(free), await charged(over)]).toEqual(["down 100 200.00", "down 900 1800.00"]);
});

test("the top 432 of April's samples are free, and the explanation names the next", async () => {
  const [free, over] = [siteWith(), siteWith()];
  poll(free, bursts(12, 432), { up: true });
  poll(over, bursts(12, 433), { up: true });
  expect([await charged(free), await charged(over)]).toEqual(["up 100 200.00", "up 900 1800.00"]);
  const { percentile, records } = explainLine(over, { line: "a", period: "2025-04" }, CLERK.nowMs);
  expect(percentile).toMatchObject({ from: "2025-04-01T05:00:00.000Z", rank: 8208, samples: 8640, missing: 7776 });
  expect(records.find(({ kind }) => kind === "percentile").note).toMatch(
    /^Percentile 95 is sample 8,208 of 8,640.*: 900 Mbps upstream in the five minutes from 2025-04-01 01:00.* 900 Mbps × \$2\.00\.$/,
  );
});

test("the committed rate is the least that is billed, and parts of a Mbps are billed in proportion", async () => {
  const [idle, busy] = [siteWith(), siteWith()];
  poll(busy, () => 120.504);
  expect([await charged(idle), await charged(busy)]).toEqual(["null 50 100.00", "down 120.504 241.01"]);
});

// In each case the truth is 400 bursts, all of them free, which a careless meter would spread over more than 432 samples.
const scattered = (slot) => (slot < 800 && slot % 2 === 0 ? 900 : 100);
test.each([
  ["a long gap", { show: (number, octets) => (number > 0 && number < 800 ? undefined : octets) }],
  ["every other poll missed", { show: (number, octets) => (number % 2 ? undefined : octets) }],
  ["every other reading without counters", { show: (number, octets) => (number % 2 ? null : octets) }],
  ["every other reading far too high", { show: (number, octets) => (number % 2 ? 2 ** 52 : octets) }],
  ["counters cached for ten minutes", { show: (number, _, octetsAt) => octetsAt((number - (number % 2)) * SLOT_MS) }],
])("%s cannot raise the bill, and the review shows the traffic that is left out", async (_, how) => {
  const site = siteWith();
  poll(site, scattered, how);
  expect(await charged(site)).toBe("null 50 100.00");
  expect(await named(site, "2025-04", "unsampled-traffic")).toEqual([
    expect.stringContaining("in no five-minute sample"),
  ]);
});

test("a rise that the meter takes back is in no sample", async () => {
  const site = siteWith({ ...PERCENTILE, at: "100" });
  poll(site, () => 100, { show: (number, octets) => (number === 20 ? octets + 20e9 : octets) });
  expect(await charged(site)).toBe("down 100 200.00");
  expect(await named(site, "2025-04", "unsampled-traffic")).toEqual([]);
});

test("bonded ports are summed before they are ranked", async () => {
  const site = siteWith(PERCENTILE, { bonded: [{ device: "dslam-1", port: "b" }] });
  poll(site, bursts(0, 400));
  poll(site, bursts(420, 400), { port: "b" });
  expect(await charged(site)).toBe("down 1000 2000.00");
});

test("a day on which the port changed hands gives neither line a sample", async () => {
  const site = siteWith(PERCENTILE, { end: "2025-04-02" });
  sell(site, "b", { ...GIGABIT, port: "a", start: "2025-04-03" });
  poll(site, () => 900);
  expect(await charged(site)).toBe("null 50 100.00,null 50 100.00");
});

test("RADIUS sessions that run side by side are each sampled by their own updates", async () => {
  const billedWith = (everyMs) => {
    const site = siteWith({ ...PERCENTILE, at: "100", committed: undefined }, { device: "bng", port: "p1" });
    const records = ["a", "b"].flatMap((session, offset) =>
      [0, 1, 2, 3].map((number) => {
        const [kind, ms] = [number === 0 ? "start" : "interim", number * everyMs];
        return record(kind, APRIL + ms + offset * 10_000, ms / 1000, ms * 125, { session });
      }),
    );
    deliver(site, records, { nowMs: CLERK.nowMs, intervalMs: everyMs });
    return charged(site);
  };
  expect([await billedWith(SLOT_MS), await billedWith(3_600_000)]).toEqual(["down 2 4.00", "down 0 0.00"]);
});

async function pruneAll(site) {
  await archiveReadings(site, CLERK.nowMs + 2 * DAY_MS);
  await applyRetention(site, CLERK.nowMs + 200 * DAY_MS);
}

test("a closed period keeps its samples past retention and a change of tariff, and late readings correct it", async () => {
  const first = siteWith();
  poll(first, bursts(10, 435), { show: (number, octets) => (number > 100 && number < 110 ? undefined : octets) });
  await close(first, "2025-04");
  const site = resettled(first, { isps: [{ id: "acme", tariff: "earthlink-maine" }] });
  await pruneAll(site);
  expect(explainLine(site, { line: "a", period: "2025-04" }, CLERK.nowMs).percentile.bps).toBe(100e6);
  poll(site, bursts(10, 435));
  await catchUp(site);
  expect(await adjustments(site, "2025-05")).toEqual(["2025-04/acme/percentile/a 1600.00"]);
});

test("a percentile is not tried on a period whose readings have been deleted", async () => {
  const site = testSite({}, { "own.yaml": tariffWith(PERCENTILE) });
  sell(site, "a", GIGABIT);
  poll(site, () => 100);
  const trial = () =>
    withSnapshot(site, CLERK, (snapshot) => tryTerms(snapshot, { period: "2025-04", tariff: "own.yaml" }));
  expect((await trial()).rows.find(({ kind }) => kind === "percentile").tried.toFixed(2)).toBe("200.00");
  await pruneAll(site);
  expect((await trial()).unpriced[0].failure.message).toContain("have been deleted");
});

test("a share in place of a percentile is refused", () => {
  expect(() => siteWith({ ...PERCENTILE, at: "0.95" })).toThrow(/percentile\.at.*is not a percentile/s);
});
