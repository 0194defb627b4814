import { describe, expect, test } from "vitest";
import { shareByDay } from "../../../collector/metering/days.ts";
import { dayFromNumber } from "../../../collector/rules/calendar.ts";
import { meterAll } from "./meter-all.ts";

const [G, M] = [1_000_000_000n, 1_000_000n];
const [LAP32, LAP64] = [2n ** 32n, 2n ** 64n];
const narrow = (...values) => values.map((value) => ({ value, bits: 32 }));
const up = (value, uptimeTicks, more) => ({ value, uptimeTicks, ...more });

// Readings are five minutes apart unless they give their `second`; the port is sold at 100 Mbps.
describe.each([
  ["a steady counter counts its rises", [10n, 500n, 900n], 890n, []],
  ["values above 2^53 are exact", [2n ** 60n, 2n ** 60n + 1n], 1n, []],
  ["a 64-bit counter wraps", [LAP64 - 10n, 5n], 15n, []],
  ["a 32-bit counter wraps", narrow(LAP32 - 10n, 5n), 15n, ["may-have-lapped"]],
  ["a fall of under half a lap is no wrap", narrow(LAP32 / 2n + 5n, 5n), 0n, ["held"]],
  ["all ones is no reading", [10n, LAP64 - 1n, null, 30n], 20n, ["unmetered"]],
  ["a reboot counts from zero", [up(80n * G, 9e7), up(3n * M, 9000)], 3n * M, ["restart"]],
  ["a reboot bounds the step by the uptime", [up(80n * G, 9e7), up(2n * G, 6000)], 0n, ["refused"]],
  ["a daemon's restart does not bill the whole counter", [up(G, 9e7), up(G + 7n, 100)], 7n, ["restart"]],
  ["an uptime that wraps is no reboot", [up(G, 2 ** 32 - 100), up(M, 29_900)], 0n, ["held"]],
  ["an uptime that stands still says nothing", [up(G, 500), up(M, 500)], 0n, ["held"]],
  ["an uptime of 0 says nothing", [up(G, 9e7), up(M, 0)], 0n, ["held"]],
  [
    "a new discontinuity time is a restart",
    [up(G, null, { discontinuityTicks: 4 }), up(M, null, { discontinuityTicks: 9 })],
    M,
    ["restart"],
  ],
  ["zeros while an ONT is off cost nothing", [G, 0n, 0n, 0n, G + M], M, ["held", "released"]],
  ["a first 0 on a port that is down is passed over", [{ value: 0n, status: "down" }, G, G + 4n], 4n, []],
  ["a first 0 on a port that is up is good", [{ value: 0n, status: "up" }, M], M, []],
  ["a silent reset counts on from the held reading", [90n * G, M, 3n * M], 2n * M, ["held", "released", "fell"]],
  ["an impossible jump is refused", [G, 900n * G, 900n * G + 5n], 5n, ["refused", "released"]],
  ["twice the speed is possible", [G, G + 7500n * M], 7500n * M, []],
  ["a byte more is not", [G, G + 7500n * M + 1n], 0n, ["refused"]],
  ["a faster port speed allows more", [G, { value: 20n * G, speedBps: 1e9 }], 19n * G, []],
  [
    "the device's setting overrides every speed",
    [G, { value: 2n * G, speedBps: 1e9, maxSpeedBps: 1e6 }],
    0n,
    ["refused"],
  ],
  ["the time allowed is at least a minute", [G, { value: G + 1500n * M, second: 1 }], 1500n * M, []],
  ["time spent cached counts, up to 15 minutes", [G, G, G, G, G, G, 31n * G], 30n * G, []],
  ["and no more", [G, G, G, G, G, G, 31n * G + 1n], 0n, ["refused"]],
  ["a spike is taken back", [G, 5n * G, G + M, G + 2n * M], 2n * M, ["taken-back"]],
  ["and taken back again", [G, 5n * G, 4n * G, 4n * G, G + M], M, ["taken-back", "taken-back"]],
  ["but not after an hour", [G, 5n * G, { value: 2n * G, second: 3601 }], 4n * G, ["held", "gap"]],
  [
    "an old count that comes back is not billed",
    [5n * G, 0n, 9n, 5n * G + M, 5n * G + 3n * M],
    9n + 2n * M,
    ["held", "released", "fell", "came-back"],
  ],
  [
    "nor is it through a later dip",
    [5n * G, 0n, 9n, 5n * G + M, 5n * G],
    9n,
    ["held", "released", "fell", "came-back", "held"],
  ],
  [
    "a fall is forgotten after a day",
    [5n * G, 0n, 9n, { value: 6n * G, second: 601 + 86_400 }],
    6n * G,
    ["held", "released", "fell", "gap"],
  ],
  ["one reading of another width is ignored", [9n * G, ...narrow(M), 9n * G + 3n], 3n, ["held", "released"]],
])("%s", (_, readings, bytes, doubts) => {
  test("in bytes and doubts", () => {
    expect(meterAll(readings)).toMatchObject({ bytes, added: bytes, doubts });
  });
});

test("the time before a reboot, and up to a held reading, is unmetered", () => {
  expect(meterAll([up(80n * G, 9e7), up(M, 9000)]).meteredMs).toBe(90_000);
  expect(meterAll([90n * G, M, 3n * M]).meteredMs).toBe(300_000);
  expect(meterAll([G, 5n * G, G + M]).meteredMs).toBe(600_000);
});

test("a step is shared across midnights by time, rounding down, through a change of clocks", () => {
  const shares = [];
  const [fromMs, toMs] = ["2026-03-07T23:00-05:00", "2026-03-09T01:00-04:00"].map(Date.parse);
  shareByDay({ bytes: 101n, fromMs, toMs }, "America/New_York", (day, bytes, ms) => {
    shares.push([dayFromNumber(day), bytes, ms / 3_600_000]);
  });
  expect(shares).toEqual([
    ["2026-03-07", 4n, 1],
    ["2026-03-08", 92n, 23],
    ["2026-03-09", 5n, 1],
  ]);
});

describe("a port's states", () => {
  const states = (...readings) =>
    meterAll(readings.map(([value, status, second]) => ({ value, status, second }))).states;

  test("change with the device's word", () => {
    expect(states([1n, "up"], [2n, "up"], [2n, "dyingGasp"], [2n, "disabled"])).toEqual([
      "0 up up",
      "600 down dyingGasp",
      "900 disabled disabled",
    ]);
  });

  test("are unknown in a gap, unless the counters moved", () => {
    expect(states([1n, "up"], [1n, "up", 9000])).toEqual(["0 up up", "300 unknown not read", "9000 up up"]);
    expect(states([1n, "up"], [7n, "up", 9000])).toEqual(["0 up up"]);
  });
});
