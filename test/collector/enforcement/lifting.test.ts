import { describe, expect, test } from "vitest";
import { computeLine } from "../../../collector/billing/compute.ts";
import { enforcementConcerns } from "../../../collector/enforcement/concerns.ts";
import { exemptLine, liftAll, liftRestriction } from "../../../collector/enforcement/decisions.ts";
import { listMeasures, listRestrictionsOf } from "../../../collector/enforcement/listing.ts";
import { saveOrder } from "../../../collector/inventory/orders.ts";
import { saveOutage } from "../../../collector/inventory/outages.ts";
import { withdrawEntry } from "../../../collector/inventory/withdrawal.ts";
import { findLineFacts } from "../../../collector/ledger/inventory.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { periodAt } from "../../../collector/site/isps.ts";
import { lineAvailability } from "../../../collector/usage/outages/availability.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { by, enforcing } from "../../support/enforcement.ts";
import { GB, NOW } from "../../support/notices.ts";
import { poll, putLine, reading } from "../../support/site.ts";

const PERIOD_END = Date.parse("2026-07-01T00:00-04:00");
const SOON = NOW + MINUTE_MS;
const order = (site, bytes, direction = "down") =>
  saveOrder(site, { id: "o1", line: "a", direction, bytes, from: "2026-06", through: null }, by());

describe("a restriction is lifted", () => {
  test.each([
    ["capacity is ordered", ({ site }) => order(site, 5n * GB), /within its limit/],
    ["too little capacity is ordered", ({ site }) => order(site, GB / 2n), /limit has changed/],
    ["the line ends", ({ site }) => putLine(site, "a", { end: "2026-06-10" }), /no longer in service/],
    [
      "the line is withdrawn",
      ({ site }) => withdrawEntry(site, { kind: "line", id: "a", reason: "x" }, by()),
      /withdrawn/,
    ],
    ["the line is exempted", ({ site }) => exemptLine(site, "a", "A clinic", by()), /exempt/],
    ["the ISP goes back to paying", ({ reload }) => reload({}, { overage: "charge" }), /agreement/],
    ["the mode goes back to a dry run", ({ reload }) => reload({ mode: "dry-run" }), /switched off/],
    ["an operator lifts all", ({ site }) => liftAll(site, "A storm", by()), /storm/],
    [
      "the line moves to another port",
      ({ site }) => {
        putLine(site, "a", { end: "2026-06-10" });
        putLine(site, "a", { start: "2026-06-11", port: "elsewhere" });
      },
      /left its port/,
    ],
  ])("when %s", async (_, change, reason) => {
    const world = await enforcing({ a: 31 });
    const id = await world.restrict();
    expect(await world.run()).toMatchObject([{ state: "applied", agent: "east" }]);
    change(world);
    await world.run();
    expect(world.east()).toEqual([{ verb: "restore", id }]);
    world.east(SOON, { id, state: "restored", appliedMs: NOW, endedMs: SOON });
    expect(world.measures()).toMatchObject([{ state: "lifted", endedMs: SOON, reason: expect.stringMatching(reason) }]);
    expect(["applied", "lifted"].map((event) => world.told(`restriction-${event}`).length)).toEqual([1, 1]);
  });

  test("when the device has lost it, which the NOC is told, and is due again after an hour", async () => {
    const { restrict, run, east, told } = await enforcing({ a: 31 });
    const id = await restrict();
    east(SOON, { id, state: "restored", appliedMs: NOW, endedMs: SOON, lost: true });
    expect(await run(SOON)).toMatchObject([
      { state: "lifted", endedMs: SOON, reason: expect.stringContaining("no longer had") },
      { state: "withheld", rule: "failed-before" },
    ]);
    expect(told("restriction-lost")).toMatchObject([{ isp: null, line: "a" }]);
    expect((await run(SOON + HOUR_MS))[1].state).toBe("queued");
  });

  test("when the period ends", async () => {
    const { restrict, run, east } = await enforcing({ a: 31 });
    const id = await restrict();
    expect(await run(PERIOD_END - 1)).toMatchObject([{ state: "applied" }]);
    await run(PERIOD_END);
    expect(east(PERIOD_END)).toEqual([{ verb: "restore", id }]);
  });

  test("as of when the agent did it, if the collector was away", async () => {
    const { restrict, east, measures } = await enforcing({ a: 31 });
    const id = await restrict();
    east(PERIOD_END + DAY_MS, { id, state: "restored", appliedMs: NOW, endedMs: PERIOD_END + 500 });
    expect(measures()).toMatchObject([{ state: "lifted", endedMs: PERIOD_END + 500 }]);
  });

  test("for the rest of the period by an operator, whose reason the ISP does not see", async () => {
    const { site, restrict, run, east, told } = await enforcing({ a: 31 });
    const id = await restrict();
    liftRestriction(site, id, "Their owner shouted", by());
    east(SOON, { id, state: "restored", appliedMs: NOW, endedMs: SOON });
    expect(await run(NOW + 2 * HOUR_MS)).toMatchObject([{ state: "lifted" }]);
    expect(told("restriction-lifted")).toMatchObject([{ isp: "acme", text: "The restriction is lifted." }]);
    const [seen] = listRestrictionsOf(site, "acme", { limit: 9 }).items;
    expect(seen).toMatchObject({ id, line: "a", appliedMs: NOW, liftedMs: SOON });
    expect(Object.values(seen).join()).not.toMatch(/shouted|east|profile/);
    expect(listRestrictionsOf(site, "rival", { line: "a", limit: 9 }).items).toEqual([]);
  });

  test("but not by capacity in the other direction", async () => {
    const { site, restrict, run } = await enforcing({ a: 31 });
    await restrict();
    order(site, GB, "up");
    expect(await run()).toMatchObject([{ state: "applied" }]);
  });
});

describe("agents", () => {
  test("never share a restriction: only the agent that received it may report on it or restore the port", async () => {
    const { site, agent, east, tell, run, measures } = await enforcing({ a: 31 });
    const west = agent("west");
    await tell();
    await run();
    const [{ id }] = west();
    expect(east(SOON, { id, state: "restored", appliedMs: NOW, endedMs: NOW })).toEqual([]);
    west(SOON, { id, state: "applied", appliedMs: NOW });
    liftRestriction(site, id, "Asked", by(SOON));
    expect([east(SOON), west(SOON)]).toEqual([[], [{ verb: "restore", id }]]);
    expect(measures()).toMatchObject([{ state: "lifting", agent: "west" }]);
  });

  test("get nothing for a device that their token does not allow, but still restore there", async () => {
    const { site, agent, east, tell, run } = await enforcing({ a: 31 });
    await tell();
    await run();
    expect(agent("west", { devices: ["olt-9"] }).hello).toEqual([]);
    const [{ id }] = east();
    liftRestriction(site, id, "Asked", by());
    expect(agent("east", { devices: ["olt-9"] }).hello).toEqual([{ verb: "restore", id }]);
  });

  test("are asked again after a lost reply, unless the cause has passed meanwhile", async () => {
    const { site, east, tell, run, measures, told } = await enforcing({ a: 31 });
    await tell();
    await run();
    const commands = east();
    expect([east(NOW + 1000), east(NOW + 6000)]).toEqual([[], commands]);
    order(site, 5n * GB);
    const [{ id }] = commands;
    expect(east(SOON)).toEqual([{ verb: "restore", id }]);
    east(SOON, { id, state: "unknown" });
    expect([measures(), told("restriction-lifted")]).toMatchObject([[{ state: "cancelled" }], []]);
  });

  test("are told to lift a restriction that the ledger has no record of", async () => {
    const { east } = await enforcing({});
    expect(east(NOW, { id: "stray", state: "applied", appliedMs: NOW })).toEqual([{ verb: "restore", id: "stray" }]);
  });

  test("that fail are tried again hourly, three times in all, and the NOC is alerted", async () => {
    const { east, tell, run, told } = await enforcing({ a: 31 });
    await tell();
    for (const nowMs of [NOW, NOW + HOUR_MS, NOW + 2 * HOUR_MS]) {
      await run(nowMs);
      east(nowMs, { id: east(nowMs)[0].id, state: "failed", trouble: "The device answered NoAccess." });
      expect((await run(nowMs + MINUTE_MS)).at(-1)).toMatchObject({ rule: "failed-before" });
    }
    expect((await run(NOW + 9 * HOUR_MS)).map(({ state }) => state)).toEqual([
      "failed",
      "failed",
      "failed",
      "withheld",
    ]);
    expect([told("action-failed").length, told("restriction-applied")]).toEqual([3, []]);
  });

  test("that have lost their record leave the lifting open until staff restore the port by hand", async () => {
    const { site, restrict, east, run, told } = await enforcing({ a: 31 });
    const id = await restrict();
    liftRestriction(site, id, "Asked", by());
    east(SOON, { id, state: "unknown" });
    expect(await run(NOW + HOUR_MS)).toMatchObject([{ state: "lifting", trouble: expect.stringMatching(/no record/) }]);
    expect(told("lift-overdue")).toMatchObject([{ details: { remedy: expect.stringContaining("profile was fast") } }]);
    expect([...enforcementConcerns(site, NOW + HOUR_MS)]).toMatchObject([{ kind: "ports-unrestored" }]);
    expect(liftRestriction(site, id, "Done at the console", by(NOW + HOUR_MS), true).state).toBe("lifted");
  });
});

describe("time restricted", () => {
  async function creditFor(liftedMs) {
    const { site, restrict } = await enforcing({ a: 31 });
    const id = await restrict();
    const [endMs, isp] = [NOW + 3 * DAY_MS, site.isps.get("acme")];
    const times = { beganMs: NOW, reportedMs: NOW, restoredMs: endMs, notifiedMs: endMs };
    saveOutage(site, { id: "t1", line: "a", ...times, cause: "company" }, by(endMs));
    if (liftedMs) liftRestriction(site, id, "Asked", by(liftedMs));
    const { records } = computeLine(site, isp, periodAt(site, isp, NOW), findLineFacts(site.ledger, "a"), endMs);
    return records.filter(({ kind }) => kind === "credit").map(({ quantity }) => quantity);
  }

  test("earns no credit", async () => expect(await creditFor()).toEqual([]));

  test("earns credit again from when the port should have been restored", async () => {
    expect(await creditFor(NOW + DAY_MS)).toEqual(["2"]);
  });

  test("is not mistaken for slow sync", async () => {
    const { site, restrict } = await enforcing({ a: 31, b: 1 });
    await restrict();
    const slow = (port, octets) => reading(port, SOON, octets, 1n, { status: "up", downSyncBps: 256_000 });
    ingestPolls(site, [poll([slow("a", 31n * GB + 9n), slow("b", GB + 9n)])], SOON);
    const period = periodAt(site, site.isps.get("acme"), SOON);
    const isSlow = (id) => lineAvailability(site, findLineFacts(site.ledger, id).line, period, SOON).slowSync;
    expect([isSlow("a"), isSlow("b")]).toEqual([false, true]);
  });
});

test("measures are listed a page at a time, newest first", async () => {
  const { site, run } = await enforcing({ a: 31, b: 31, c: 31 });
  await run();
  const first = listMeasures(site, { open: true, limit: 2 });
  expect(first.items).toMatchObject([{ line: "c" }, { line: "b" }]);
  expect(listMeasures(site, { before: first.next, limit: 2 })).toMatchObject({ items: [{ line: "a" }], next: null });
});
