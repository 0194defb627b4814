// Under `run`, one clock dates the readings and judges them. Here it jumps, and is put right.
import { expect, test } from "vitest";
import { raisedAlarms } from "../../../collector/ledger/alarms.ts";
import { catchUp } from "../../../collector/readings/catch-up.ts";
import { isClockInDoubt, noteClockJump } from "../../../collector/readings/clock-jumps.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { applyRetention } from "../../../collector/readings/upkeep.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { meteredBytes } from "../../support/delivery.ts";
import {
  AFTER,
  between,
  billed,
  DAY,
  plant,
  plantSite,
  seeded,
  sell,
  subscriber,
  timeOf,
  truthOf,
} from "../../support/plant.ts";
import { poll } from "../../support/site.ts";

const PORT = subscriber(seeded(11), { days: 2 });
const NARROW = subscriber(seeded(12), { days: 2, bits: 32, mbps: 25 });

/** Polls the port in real order. `offByAt` says how far the clock is off at each poll. */
async function run(port, offByAt, change = {}) {
  const site = plantSite();
  const alarms = new Set();
  sell(site, "d", [port]);
  for (const [n, shown] of port.shown.entries()) {
    const timeMs = shown.timeMs + offByAt(n);
    ingestPolls(site, [poll([{ ...shown, port: "port 1", timeMs, ...change }], { device: "d" })], timeMs + 50);
    for (const { cause } of raisedAlarms(site.ledger, timeMs)) alarms.add(cause);
  }
  await catchUp(site);
  return { site, alarms: [...alarms] };
}

const during = (first, end, offMs) => (n) => (n >= first && n < end ? offMs : 0);
const JUMPS = [2 * MINUTE_MS, 7 * MINUTE_MS, HOUR_MS, 5 * HOUR_MS, 40 * DAY_MS, 3650 * DAY_MS].flatMap((ms) => [
  ms + 1234,
  -ms - 1234,
]);

test.each(JUMPS)("a clock that is %i ms off for two hours loses nothing and counts nothing twice", async (offMs) => {
  for (const change of [{}, { uptimeTicks: null }]) {
    const { site } = await run(PORT, during(100, 124, offMs), change);
    const [truth, metered] = [truthOf(PORT), billed(site, "d-1")];
    expect(meteredBytes(site)).toEqual(metered);
    expect(metered).toEqual(truth);
  }
});

test("readings that were dated ahead are dated again, so that a 32-bit counter keeps its wraps", async () => {
  const { site, alarms } = await run(NARROW, during(100, 400, 30 * DAY_MS));
  expect(billed(site, "d-1")).toEqual(truthOf(NARROW));
  expect(alarms).toEqual([expect.stringMatching(/collector's clock was 29d.* ahead/)]);
});

test("a clock that is behind is named, with the amount", async () => {
  expect((await run(PORT, during(100, 101, -3 * HOUR_MS))).alarms).toEqual([
    expect.stringMatching(/collector's clock is 2h ?5\dm behind/),
  ]);
});

test("a clock that was ahead from the first poll is believed after an hour", async () => {
  const { site } = await run(PORT, during(0, 6, 400 * DAY_MS));
  expect(meteredBytes(site)).toEqual(truthOf(PORT));
});

test("a second agent's backlog counts, unless the device's uptime shows that it is misdated", async () => {
  const deliver = async (offMs) => {
    const site = plantSite();
    const polls = (numbers, shiftMs = 0) =>
      numbers.map((n) => poll([{ ...NARROW.shown[n], port: "port 1", timeMs: timeOf(n) + shiftMs }], { device: "d" }));
    ingestPolls(site, polls([...between(0, 100), ...between(500, 2 * DAY + 1)]), timeOf(2 * DAY));
    const tally = ingestPolls(site, polls(between(100, 500), offMs), timeOf(2 * DAY + 2));
    await catchUp(site);
    return [tally, meteredBytes(site)];
  };
  expect(await deliver(0)).toEqual([{ stored: 400, skipped: 0, refused: 0 }, truthOf(NARROW)]);
  expect((await deliver(-9 * HOUR_MS - 1))[0]).toEqual({ stored: 0, skipped: 0, refused: 400 });
});

test("after a jump ahead, retention waits until the clock is put back or a day has passed", async () => {
  const site = await plant([PORT]);
  const chunks = () => site.ledger.sql("SELECT count(*) FROM chunks").pluck().get();
  const wrongMs = AFTER + 365 * DAY_MS;
  noteClockJump(site.ledger, 365 * DAY_MS, wrongMs);
  await applyRetention(site, wrongMs);
  expect(chunks()).toBeGreaterThan(0);
  expect(isClockInDoubt(site.ledger, wrongMs + DAY_MS + 1)).toBe(false);
  noteClockJump(site.ledger, -365 * DAY_MS, AFTER);
  expect(isClockInDoubt(site.ledger, AFTER)).toBe(false);
});
