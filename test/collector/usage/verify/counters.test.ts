import { describe, expect, test } from "vitest";
import {
  between,
  billed,
  both,
  clearingOnRead,
  DAY,
  findingsOf,
  follow,
  frozen,
  inBins,
  kindsFound,
  plant,
  showing,
  subscribers,
  swapped,
  truthOf,
} from "../../../support/plant.ts";
import { linemeter } from "../../../support/processes.ts";

const expectExact = (site, ports) =>
  expect(ports.map((_, at) => billed(site, `d-${at + 1}`))).toEqual(ports.map(truthOf));

test("odd subscribers on a sound device raise nothing", async () => {
  const off = between(DAY, 5 * DAY);
  const site = await plant([
    ...subscribers(2, { upShare: 9, load: 0.005 }),
    ...subscribers(1, { idle: between(0, 6 * DAY + 1) }),
    ...subscribers(2, { idle: between(2 * DAY, 6 * DAY + 1) }),
    ...subscribers(1, { idle: off }),
    ...subscribers(1, { off }),
    ...subscribers(1, { off }).map((port) =>
      showing(
        port,
        off,
        both(() => null),
      ),
    ),
    ...subscribers(1, { reboots: between(1, 6).map((day) => day * DAY) }),
    ...subscribers(3, { bits: 32, mbps: 20 }),
    ...subscribers(2, { bits: 32, mbps: 20, idle: off }),
    ...subscribers(1, { bits: 32, mbps: 20, idle: off, clears: [5 * DAY] }),
  ]);
  expect(await findingsOf(site)).toEqual([]);
});

describe("the remedy of a finding, run as it is given, bills the true bytes", () => {
  const all = between(0, 6 * DAY + 1);
  test.each([
    ["swapped", subscribers(5), (port) => swapped(port)],
    ["changed-sides", subscribers(4), (port) => swapped(port, all.slice(0, 1000))],
    ["changed-sides", subscribers(1), (port) => swapped(port, all.slice(1000))],
    [
      "wraps-at-32",
      subscribers(3, { mbps: 8 }),
      (port) =>
        showing(
          port,
          all,
          both((value) => value % 2n ** 32n),
        ),
    ],
    ["clears-on-read", subscribers(3), (port) => clearingOnRead(port)],
    ["clears-on-read", subscribers(1), (port) => clearingOnRead(port, all.slice(700))],
    ["frozen", subscribers(3), (port) => frozen(port, all.slice(300, 1100))],
  ])("%s", async (kind, ports, fault) => {
    const site = await plant(ports.map(fault));
    const findings = await findingsOf(site);
    expect(findings).toMatchObject([{ device: "d", kind, line: ports.length > 1 ? null : "d-1" }]);
    await follow(site, findings[0]);
    expectExact(site, ports);
    expect(await kindsFound(site)).toEqual([]);
  });

  test("changed-sides, with a heavy uploader and a modem that was off at the time", async () => {
    const off = all.slice(900, 1300);
    const ports = [...subscribers(3), ...subscribers(1, { upShare: 9, load: 0.005 }), ...subscribers(1, { off })];
    const shown = ports.map((port) => swapped(port, all.slice(0, 1000)));
    const site = await plant([
      ...shown.slice(0, 4),
      showing(
        shown[4],
        off,
        both(() => 0n),
      ),
    ]);
    const findings = await findingsOf(site);
    expect(findings).toMatchObject([{ kind: "changed-sides", port: null }]);
    await follow(site, findings[0]);
    expectExact(site, ports);
    expect(await kindsFound(site)).toEqual([]);
  });

  test("too-fast", async () => {
    const ports = subscribers(1, { load: 0.1 });
    const site = await plant([{ ...ports[0], mbps: 10 }]);
    const [finding] = await findingsOf(site);
    expect(finding).toMatchObject({ kind: "too-fast", detail: expect.stringContaining("taken as 10 Mbps") });
    await follow(site, finding);
    expectExact(site, ports);
  });

  test("and leaves the device's sound ports alone", async () => {
    const ports = subscribers(4);
    const site = await plant(ports.map((port, at) => (at % 2 ? clearingOnRead(port) : port)));
    const findings = await findingsOf(site);
    expect(findings.map(({ line }) => line)).toEqual(["d-2", "d-4"]);
    for (const finding of findings) await follow(site, finding);
    expectExact(site, ports);
  });
});

test.each([
  ["fixed-bins", subscribers(2).map((port) => inBins(port, 3))],
  ["fixed-bins", subscribers(1).map((port) => inBins(port, 12))],
  ["fixed-bins", subscribers(1).map((port) => inBins(port, 2))],
  ["one-way-stuck", subscribers(1).map((port) => showing(port, undefined, () => ({ upOctets: 0n })))],
  [
    "one-way-stuck",
    subscribers(1).map((port) =>
      showing(port, between(900, 6 * DAY + 1), (_, __, shown) => ({ downOctets: shown[900].downOctets })),
    ),
  ],
  ["often-cleared", subscribers(1, { clears: between(1, 6 * DAY).filter((n) => (n * n) % 101 < 6) })],
  ["frozen", subscribers(1, { bits: 32, mbps: 25, load: 0.1 }).map((port) => frozen(port, between(300, 1100)))],
  ["too-fast-for-32-bits", subscribers(1, { bits: 32, load: 0.3 })],
  ["frozen", subscribers(4).map((port) => frozen(port, between(1000, 6 * DAY + 1)))],
  [
    "no-counters",
    subscribers(1).map((port) =>
      showing(
        port,
        between(1000, 6 * DAY + 1),
        both(() => null),
      ),
    ),
  ],
  [
    "device-clock",
    subscribers(1).map((port) => showing(port, undefined, (_, n) => ({ uptimeTicks: 1000 + n * 300_000 }))),
  ],
  [
    "serial-changed",
    subscribers(1).map((port) =>
      showing(port, [5, 400, 900, 1200], (_, n) => ({ serial: n < 900 ? "HWTC01" : "HWTC02" })),
    ),
  ],
])("%s is named, though no command can cure it", async (kind, ports) => {
  expect(await kindsFound(await plant(ports))).toEqual([kind]);
});

test("a fact that is wrong, or no longer true, is named with the command that withdraws it", async () => {
  for (const [flag, kind] of [
    ["--swap", "swapped"],
    ["--clears-on-read", "no-longer-clears"],
  ]) {
    const ports = subscribers(3, { mbps: 1000, load: 0.0001 });
    const site = await plant(ports);
    await linemeter(site.folder, "remeter", "d", "--from", "2026-03-01", flag, "--reason", "A guess");
    const findings = await findingsOf(site);
    expect(findings).toMatchObject([{ kind }]);
    await follow(site, findings[0]);
    expectExact(site, ports);
  }
});
