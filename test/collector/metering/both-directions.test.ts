// Steps that one counter alone would misjudge. The port is sold at 100 Mbps, and is read every five minutes.
import { expect, test } from "vitest";
import { NO_FACTS } from "../../../collector/metering/counter-facts.ts";
import { meterPort, NO_OUTPUT, newPortMeter } from "../../../collector/metering/port.ts";
import { reading } from "../../support/site.ts";

const M = 1_000_000;
const TOP = 2 ** 32 / M;

/** Each reading is downstream and upstream in MB, and any other fields. Returns the MB counted each way. */
function metered(rows, shared = {}, facts = {}) {
  const port = newPortMeter(1, "p");
  const conditions = {
    zone: "UTC",
    intervalMs: 300_000,
    orderedBps: 100e6,
    maxSpeedBps: null,
    facts: { ...NO_FACTS, ...facts },
  };
  const total = [0n, 0n];
  for (const [n, [down, up, { poll = n, ...more } = {}]] of rows.entries()) {
    const shown = reading("p", 1.8e12 + poll * 300_000, Math.round(down * M), Math.round(up * M), {
      status: "up",
      ...shared,
      ...more,
    });
    const added = meterPort(port, shown, conditions, NO_OUTPUT);
    total[0] += added.down;
    total[1] += added.up;
  }
  return total.map((bytes) => Number(bytes) / M);
}

const DOWN = { status: "down" };
const DSL = { bits: 32, downSyncBps: 50e6, upSyncBps: 5e6 };
const packets = (downPackets, upPackets) => ({ downPackets, upPackets });
const uptime = (polls) => ({ uptimeTicks: 9e8 + polls * 30_000 });

test.each([
  [
    "two wraps at once that fit the sync rates both count",
    [
      [TOP - 90, TOP - 4],
      [10, 1],
    ],
    DSL,
    [100, 5],
  ],
  [
    "a wrap beyond its own sync rate shows that both were cleared",
    [
      [TOP - 90, TOP - 900],
      [10, 1],
      [30, 2],
    ],
    DSL,
    [30, 2],
  ],
  [
    "so does a new sync rate",
    [
      [TOP - 90, TOP - 4],
      [10, 1, { downSyncBps: 48e6 }],
      [30, 2],
    ],
    DSL,
    [30, 2],
  ],
  [
    "so do packet counters that fell",
    [
      [TOP - 90, TOP - 4, packets(9e6, 4e6)],
      [10, 1, packets(8e3, 5e3)],
      [30, 2, packets(2e4, 9e3)],
    ],
    DSL,
    [30, 2],
  ],
  [
    "packet counters prove a wrap of over half the range",
    [
      [TOP - 2000, 5, packets(1e6, 1e5)],
      [1000, 55, packets(3.2e6, 9e5)],
    ],
    { bits: 32 },
    [3000, 50],
  ],
  [
    "without them it counts nothing",
    [
      [TOP - 2000, 5],
      [1000, 55],
    ],
    { bits: 32 },
    [0, 50],
  ],
  [
    "a clearing that is not confirmed counts nothing extra",
    [
      [9000, 900],
      [10, 1],
      [9020, 902],
    ],
    {},
    [20, 2],
  ],
  [
    "a lower count after a gap may be another card's",
    [
      [9000, 900],
      [700, 70, { poll: 100 }],
      [710, 71, { poll: 101 }],
    ],
    {},
    [10, 1],
  ],
  [
    "what is sent into a dead line is not counted",
    [
      [100, 10],
      [105, 11, DOWN],
      [112, 11, DOWN],
      [119, 11, DOWN],
      [129, 12],
    ],
    {},
    [15, 2],
  ],
  [
    "a line that was up between two polls is counted",
    [
      [100, 10, DOWN],
      [150, 13, DOWN],
    ],
    {},
    [50, 3],
  ],
  [
    "a gap between two polls that show zeros may have held traffic",
    [
      [100, 10],
      [0, 0, DOWN],
      [0, 0, { ...DOWN, poll: 200 }],
      [90_100, 4010, { poll: 201 }],
    ],
    {},
    [90_000, 4000],
  ],
  [
    "a false value after a gap, on a port that is still down, is not counted",
    [
      [100, 10],
      [0, 0, DOWN],
      [90_000, 0, { ...DOWN, poll: 200 }],
      [0, 0, { ...DOWN, poll: 400 }],
      [105, 11, { poll: 401 }],
    ],
    {},
    [5, 1],
  ],
  [
    "a one-way jump on return is refused",
    [
      [100, 10],
      [0, 0, DOWN],
      [9100, 12],
      [9110, 13],
    ],
    {},
    [10, 3],
  ],
  [
    "a false value as the port goes down is taken back days later",
    [[80_000, 10], [82_000, 10, DOWN], ...Array(600).fill([0, 0, DOWN]), [80_005, 11]],
    {},
    [5, 1],
  ],
  [
    "a unit with a longer uptime is another unit",
    [
      [100, 10, uptime(0)],
      [900, 90, { poll: 9, ...uptime(999) }],
      [905, 91, { poll: 10, ...uptime(1000) }],
    ],
    {},
    [5, 1],
  ],
  [
    "so is one with a shorter uptime",
    [
      [99, 9, uptime(0)],
      [100, 10, uptime(1)],
      [900, 90, { poll: 9, ...uptime(-999) }],
    ],
    {},
    [1, 1],
  ],
  [
    "an uptime that always runs fast costs one step",
    [0, 1, 2, 3].map((n) => [100 + 10 * n, 10 + n, uptime(10 * n)]),
    {},
    [20, 2],
  ],
  [
    "counters that change sides bill no jump",
    [
      [300, 5000],
      [302, 5050],
      [5090, 305],
      [5100, 306],
    ],
    {},
    [52, 54],
  ],
])("%s", (_, rows, shared, expected) => {
  expect(metered(rows, shared)).toEqual(expected);
});

test("accepting refused steps counts a catch-up, but not a jump that the port never had time for", () => {
  const still = Array(100).fill([100, 10]);
  expect(metered([...still, [200_100, 9010]], {}, { acceptRefused: true })).toEqual([200_000, 9000]);
  expect(metered([...still, [200_100, 9010]])).toEqual([0, 9000]);
  expect(metered([...still, [9e8, 11], [101, 12]], {}, { acceptRefused: true })).toEqual([1, 2]);
});

test("a counter that clears on read counts each reading once, and a cached copy not at all", () => {
  expect(
    metered(
      [
        [900, 90],
        [30, 3],
        [30, 3],
        [50, 2],
        [9e8, 1],
      ],
      {},
      { clearsOnRead: true },
    ),
  ).toEqual([80, 6]);
});
