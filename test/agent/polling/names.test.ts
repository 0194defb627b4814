import { describe, expect, it } from "vitest";
import { lineUsage } from "../../../collector/ledger/usage.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { faults, plainRows, readerFor, readerOf, testDevice } from "../../support/devices.ts";
import { poll, testSite } from "../../support/site.ts";

const row = (name, descr) => ({ name, descr, down: 9n, up: 1n });

describe("a port's name", () => {
  it.each([
    ["is its ifName, trimmed", { 1: row(" ge 1\0", "x"), 2: row("gé\n2", "y") }, { 1: "ge 1", 2: "gé 2" }],
    [
      "is its ifDescr when ifName is empty or absent",
      { 1: row("  ", "a"), 2: row(undefined, "b") },
      { 1: "a", 2: "b" },
    ],
    ["is its ifDescr when ifName repeats", { 1: row("lo0", "a"), 2: row("lo0", "b") }, { 1: "a", 2: "b" }],
    ["is its index when both repeat", { 7: row("x", "y"), 8: row("x", "y") }, { 7: "7", 8: "8" }],
    ["is not another port's ifName", { 1: row("", "b"), 2: row("b", "c") }, { 1: "1", 2: "b" }],
    ["is not an index that names another port", { 1: row("2", ""), 2: row("", "") }, { 1: "2", 2: "index 2" }],
  ])("%s", async (_, rows, names) => {
    const reader = readerFor(await testDevice(rows));
    for (let polls = 0; polls < 3; polls++) expect((await reader.poll()).names).toEqual(names);
  });

  it("stays with its port when a duplicate appears, and never passes to it, even after the agent restarts", async () => {
    const device = await testDevice({ 5: row("x", "x"), 9: row("y", "y") });
    const reader = readerFor(device);
    await reader.poll();
    device.rows[2] = row("x", "x");
    expect((await reader.poll()).names).toEqual({ 2: "2", 5: "x", 9: "y" });
    await reader.duplicateNames.save();
    expect((await readerOf(reader.settings).poll()).names).toEqual({ 2: "2", 5: "x", 9: "y" });
    delete device.rows[5];
    expect((await reader.poll()).names).toEqual({ 2: "2", 9: "y" });
    expect((await readerOf(reader.settings).poll()).names).toEqual({ 2: "2", 9: "y" });
  });

  it("is free to follow a renumbering again once its duplicate has gone", async () => {
    const device = await testDevice({ 5: row("x") });
    const reader = readerFor(device);
    for (const rows of [device.rows, { 2: row("x"), 5: row("x") }, { 5: row("x") }, { 6: row("x") }]) {
      device.rows = rows;
      expect((await reader.poll()).names[Object.keys(rows).at(-1)]).toBe("x");
    }
  });

  it("is given to neither duplicate once the device has renumbered", async () => {
    const device = await testDevice({ 1: row("x"), 3: row("y") });
    const reader = readerFor(device);
    await reader.poll();
    device.rows[2] = row("x");
    await reader.poll();
    device.rows = { 1: row("x"), 2: row("x"), 4: row("y") };
    expect((await reader.poll()).names).toEqual({ 1: "1", 2: "2", 4: "y" });
  });

  it("stays with a port named by ifDescr when another takes the same text as its ifName", async () => {
    const device = await testDevice({ 1: row("a", "1st"), 5: row("", "x") });
    const reader = readerFor(device);
    await reader.poll();
    device.rows[2] = row("x", "2nd");
    expect((await reader.poll()).names).toEqual({ 1: "a", 2: "2nd", 5: "x" });
  });

  it("does not change when a partial walk hides its duplicate, or the rest of the names", async () => {
    const rows = { ...plainRows(30), 2: row("same", "first"), 29: row("same", "second") };
    const device = await testDevice(rows);
    const reader = readerFor(device);
    const { names } = await reader.poll();
    device.fault = faults.cycle("name", 10);
    const partial = await reader.poll();
    expect(names).toMatchObject(partial.names);
    expect(Object.keys(partial.names).length).toBeGreaterThanOrEqual(10);
    expect(partial.names[2]).toBe("first");
    device.fault = faults.none;
    expect((await reader.poll()).names).toEqual(names);
  });

  it("comes to what a whole walk would have given, when the very first walk hid its duplicate", async () => {
    const rows = { 2: row("same", "first"), 29: row("same", "second") };
    const device = await testDevice(rows, { fault: faults.cycle("name", 10) });
    const reader = readerFor(device);
    await reader.poll();
    device.fault = faults.none;
    expect((await reader.poll()).names).toEqual({ 2: "first", 29: "second" });
  });

  it("is not taken by a new port while a partial walk hides the port that has it", async () => {
    const device = await testDevice({ 1: row("a"), 3: row("b"), 29: row("x") });
    const reader = readerFor(device);
    await reader.poll();
    Object.assign(device, { rows: { ...device.rows, 2: row("x") }, fault: faults.cycle("name", 10) });
    for (let polls = 0; polls < 2; polls++) expect((await reader.poll()).names).toEqual({ 1: "a", 3: "b" });
    device.fault = faults.none;
    // A cell that has failed twice is left out of one poll.
    await reader.poll();
    expect((await reader.poll()).names).toEqual({ 1: "a", 2: "2", 3: "b", 29: "x" });
  });

  it("is refused rather than guessed when the file of duplicate names is damaged", async () => {
    const device = await testDevice(plainRows(1));
    expect(() => readerFor(device, {}, {}, { "data/twins/d1.json": "{" })).toThrow(/d1.json: .* damaged/);
  });
});

describe("usage", () => {
  /** Polls once for each set of rows, and gives each port's downstream bytes. */
  async function meter(stages, ports) {
    const site = testSite();
    const device = await testDevice({});
    const reader = readerFor(device);
    const startMs = Date.parse("2026-03-10T12:00:00Z");
    for (const [at, stage] of stages.entries()) {
      Object.assign(device, { uptime: () => 9_000_000 + at * 30_000 }, stage);
      const timeMs = startMs + at * 300_000;
      const readings = (await reader.poll()).readings.map((reading) => ({ ...reading, timeMs }));
      ingestPolls(site, [poll(readings)], timeMs);
    }
    const line = (port) => ({ spans: [{ device: "dslam-1", port, start: "2026-01-01", end: null }] });
    return ports.map((port) => lineUsage(site.ledger, line(port), { first: "2026-03-01", last: "2026-03-31" }).down);
  }
  const port = (name, down, discontinuity = 0) => ({ name, down, up: 1n, oper: 1, speed: 1e8, discontinuity });

  it("follows the name when the device swaps its indexes", async () => {
    const stages = [
      { rows: { 1: port("ann", 1000n), 2: port("bob", 5_000_000n) } },
      { rows: { 1: port("ann", 1100n), 2: port("bob", 5_020_000n) } },
      { rows: { 1: port("bob", 5_050_000n), 2: port("ann", 1300n) } },
      { rows: { 7: port("ann", 40n), 8: port("bob", 9000n) }, uptime: () => 12_000 },
    ];
    expect(await meter(stages, ["ann", "bob"])).toEqual([340n, 59_000n]);
  });

  it("goes on through a line card that resets alone", async () => {
    const stages = [
      { rows: { 1: port("1/1", 900_000n), 2: port("2/1", 500_000n) } },
      { rows: { 1: port("1/1", 901_000n), 2: port("2/1", 502_000n) } },
      { rows: { 1: port("1/1", 902_000n) } },
      { rows: { 1: port("1/1", 903_000n), 2: port("2/1", 700n, 9_070_000) } },
    ];
    expect(await meter(stages, ["1/1", "2/1"])).toEqual([3000n, 2700n]);
  });

  it("catches up after OIDs have cycled", async () => {
    const stages = [
      { rows: plainRows(20, { down: 1000n }) },
      { rows: plainRows(20, { down: 2000n }), fault: faults.cycle("down", 10) },
      { rows: plainRows(20, { down: 4000n }), fault: faults.none },
    ];
    expect(await meter(stages, ["p1", "p20"])).toEqual([3000n, 3000n]);
  });
});
