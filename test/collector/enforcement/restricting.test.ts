import { describe, expect, test } from "vitest";
import { brakeOf, pullBrake, releaseBrake } from "../../../collector/enforcement/brake.ts";
import { checkEnforcement } from "../../../collector/enforcement/check.ts";
import { approveMeasure, endExemption, exemptLine, rejectMeasure } from "../../../collector/enforcement/decisions.ts";
import { saveOrder } from "../../../collector/inventory/orders.ts";
import { recentAudit } from "../../../collector/ledger/audit.ts";
import { ingestPolls } from "../../../collector/readings/ingest.ts";
import { healthOf } from "../../../collector/server/health/health.ts";
import { acceptFinding } from "../../../collector/usage/verify/accept.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { by, enforcing, pollAgain } from "../../support/enforcement.ts";
import { GB, NOW, START, use } from "../../support/notices.ts";
import { poll, putLine, reading, testSite } from "../../support/site.ts";

const PERIOD_END = Date.parse("2026-07-01T00:00-04:00");
const order = (site, bytes = 5n * GB) =>
  saveOrder(site, { id: "o1", line: "a", direction: "down", bytes, from: "2026-06", through: null }, by());
const meter = (site, ...readings) =>
  ingestPolls(
    site,
    readings.map((each) => poll([each])),
    NOW + HOUR_MS,
  );

describe("the policy", () => {
  test.each(["charge", "waive"])("does nothing under %s", async (overage) => {
    const { tell, run } = await enforcing({ a: 40 }, { overage });
    await tell();
    expect(await run()).toEqual([]);
  });

  test("leaves a line that has only reached its limit", async () => {
    const { tell, run } = await enforcing({ at: 30, over: 30.001 });
    await tell();
    expect(await run()).toMatchObject([{ line: "over", state: "queued" }]);
  });

  test("runs the grace time from the notice's delivery, not from its raising", async () => {
    const { tell, run, east } = await enforcing({ a: 31 }, { own: { grace: "2h" } });
    expect(await run()).toMatchObject([{ state: "withheld", rule: "no-notice" }]);
    await tell(NOW + HOUR_MS);
    expect(await run(NOW + 3 * HOUR_MS - 1)).toMatchObject([{ state: "withheld", rule: "grace" }]);
    expect(east(NOW + 3 * HOUR_MS - 1)).toEqual([]);
    const [{ id }] = await run(NOW + 3 * HOUR_MS);
    expect(east(NOW + 3 * HOUR_MS)).toEqual([
      { verb: "restrict", id, action: "restrict", device: "dslam-1", port: "a", untilMs: PERIOD_END, mayShut: false },
    ]);
  });

  test("needs a new notice once capacity has raised the limit", async () => {
    const { site, tell, run } = await enforcing({ a: 40 }, { mode: "approval" });
    await tell();
    await run();
    order(site);
    expect(await run()).toMatchObject([{ state: "cancelled" }, { rule: "no-notice", limitBytes: 35n * GB }]);
  });

  test("spares an exempt line until the exemption ends", async () => {
    const { site, tell, run } = await enforcing({ a: 31 });
    exemptLine(site, "a", "The fire station", by());
    await tell();
    expect(await run()).toMatchObject([{ rule: "exempt", reason: "The line is exempt: The fire station" }]);
    endExemption(site, "a", by());
    expect(await run()).toMatchObject([{ state: "queued" }]);
    expect(() => exemptLine(site, "nobody", "A typo", by())).toThrow(/no line/);
  });

  test("ends a restriction with the line's last day, and begins none in the last minutes", async () => {
    const { site, tell, run } = await enforcing({ a: 31 }, { min_metered: 0 });
    putLine(site, "a", { end: "2026-06-20" });
    const lastMs = Date.parse("2026-06-21T00:00-04:00");
    await tell();
    expect(await run()).toMatchObject([{ state: "queued", untilMs: lastMs }]);
    expect(await run(lastMs - MINUTE_MS)).toMatchObject([{ rule: "ending" }]);
  });

  test("waits for an agent that offers the action", async () => {
    const { tell, run } = await enforcing({ a: 31 }, { own: { action: "slow" } });
    await tell();
    expect(await run()).toMatchObject([{ rule: "no-agent", reason: expect.stringContaining('"slow"') }]);
  });

  test("audits a step once, however many runs find the line as it was", async () => {
    const { site, tell, run } = await enforcing({ a: 31 });
    for (const step of [run, run, tell, run, run]) await step();
    expect(recentAudit(site.ledger, { line: "a", limit: 9 })).toMatchObject([
      { action: "enforcement.queued", isp: "acme", actor: "enforcement" },
      { action: "enforcement.withheld", after: { rule: "no-notice" } },
    ]);
  });

  test("is reported by check where it could never act", () => {
    const isp = (id, more) => ({ id, tariff: "randolph-2020", ...more });
    const deaf = isp("deaf", { overage: "restrict", notices: { thresholds: [80], email: "no-server@deaf.example" } });
    const site = testSite({ isps: [deaf, isp("open", { overage: "order", enforcement: { mode: "automatic" } })] });
    expect(checkEnforcement(site, NOW).warnings.map(({ cause }) => cause)).toEqual([
      expect.stringMatching(/"deaf".*dry run/),
      expect.stringMatching(/"deaf" gets no notices/),
      expect.stringMatching(/"deaf" is not told/),
      expect.stringMatching(/"open" has no spending ceiling/),
    ]);
    expect(checkEnforcement(testSite(), NOW)).toEqual({ summary: "off", warnings: [] });
  });
});

describe("doubtful metering", () => {
  test("spares a line with an open finding until staff accept it", async () => {
    const { site, tell, run } = await enforcing({ a: 31 });
    meter(site, reading("a", NOW + 1000, 31n * GB + 1n, 1n, { serial: "HWTC01" }));
    meter(site, reading("a", NOW + 2000, 31n * GB + 1n, 1n, { serial: "HWTC02" }));
    await tell();
    expect(await run(NOW + 3000)).toMatchObject([{ state: "withheld", rule: "open-finding" }]);
    await acceptFinding(site, { device: "dslam-1", kind: "serial-changed", reason: "A new ONT" }, by(NOW + 3000));
    expect(await run(NOW + 4000)).toMatchObject([{ state: "queued" }]);
  });

  test("spares a line counted from 32-bit counters", async () => {
    const { site, tell, run } = await enforcing({});
    putLine(site, "a", { down: "768 kbps", up: "128 kbps" });
    meter(site, reading("a", START, 1, 1, { bits: 32 }), reading("a", NOW, 3n * GB, 2, { bits: 32 }));
    await tell();
    expect(await run()).toMatchObject([{ state: "withheld", rule: "32-bit" }]);
  });

  test("spares a line that was metered for too little of the period", async () => {
    const { site, tell, run } = await enforcing({});
    use(site, { a: 40n * GB }, { fromMs: START + 2 * DAY_MS });
    await tell();
    expect(await run()).toMatchObject([{ state: "withheld", rule: "poorly-metered" }]);
  });

  test.each([
    ["refused", 900n * GB],
    ["held", 5n],
  ])("spares a line for a day after a %s step", async (kind, value) => {
    const { site, tell, run } = await enforcing({ a: 31 }, { min_metered: 50 });
    meter(site, reading("a", NOW + MINUTE_MS, value), reading("a", NOW + 2 * MINUTE_MS, 31n * GB + 9n));
    await tell();
    expect(await run(NOW + DAY_MS)).toMatchObject([{ rule: "doubtful-steps", reason: expect.stringContaining(kind) }]);
    expect(await run(NOW + DAY_MS + HOUR_MS)).toMatchObject([{ state: "queued" }]);
  });

  test("stops a queued restriction at the moment of sending", async () => {
    const { site, tell, run, east, measures } = await enforcing({ a: 31 });
    await tell();
    await run();
    meter(site, reading("a", NOW + MINUTE_MS, 900n * GB));
    expect(east(NOW + MINUTE_MS)).toEqual([]);
    expect(measures()).toMatchObject([{ state: "withheld", rule: "doubtful-steps" }]);
  });
});

describe("the modes", () => {
  test("begin as a dry run, which sends nothing and trips no brake", async () => {
    const { site, tell, run, east } = await enforcing({ a: 31, b: 31 }, { mode: undefined, brake: 1 });
    await tell();
    expect(await run()).toMatchObject([{ state: "dry-run" }, { state: "dry-run" }]);
    expect([east(), brakeOf(site)]).toEqual([[], null]);
  });

  test("send nothing in approval mode until a person approves", async () => {
    const { site, tell, run, east, told } = await enforcing({ a: 31 }, { own: { mode: "approval" } });
    await tell();
    const [{ id, state }] = await run();
    expect([state, east()]).toEqual(["proposed", []]);
    expect(told("approval-wanted")).toMatchObject([{ isp: null, reference: id }]);
    approveMeasure(site, id, by());
    expect(await run()).toMatchObject([{ state: "queued", approvedBy: "ann" }]);
    expect(east()).toMatchObject([{ id, mayShut: false }]);
    expect(() => approveMeasure(site, id, by())).toThrow(/is sent/);
  });

  test("need approval to shut a port even when automatic", async () => {
    const { site, tell, run, east } = await enforcing({ a: 31 }, { shuts: true });
    await tell();
    const [proposal] = await run();
    expect([proposal, east()]).toMatchObject([{ state: "proposed", shuts: true }, []]);
    approveMeasure(site, proposal.id, by());
    expect(east()).toMatchObject([{ verb: "restrict", mayShut: true }]);
  });

  test("ask again when an approved action has come to shut the port", async () => {
    const { site, tell, run, agent } = await enforcing({ a: 31 }, { mode: "approval" });
    await tell();
    approveMeasure(site, (await run())[0].id, by());
    expect(agent("east", { offers: [{ action: "restrict", shuts: true, devices: ["dslam-1"] }] }).hello).toEqual([]);
    expect(await run()).toMatchObject([{ state: "proposed", shuts: true, approvedBy: null }]);
  });

  test("expire an approval that no agent acts on within a day", async () => {
    const { site, tell, run, east } = await enforcing({ a: 31 }, { mode: "approval" });
    await tell();
    approveMeasure(site, (await run())[0].id, by());
    pollAgain(site, NOW + DAY_MS);
    expect(east(NOW + DAY_MS)).toEqual([]);
    expect(await run(NOW + DAY_MS)).toMatchObject([{ state: "proposed" }]);
  });

  test("evaluate the line again at approval, and again at sending", async () => {
    const { site, tell, run, east, measures } = await enforcing({ a: 31, b: 31 }, { mode: "approval" });
    await tell();
    const [a, b] = await run();
    approveMeasure(site, b.id, by());
    order(site);
    putLine(site, "b", { end: "2026-06-10" });
    expect(() => approveMeasure(site, a.id, by())).toThrow(/within its limit/);
    expect(east()).toEqual([]);
    expect(measures({ line: "b" })).toMatchObject([
      { state: "cancelled", reason: "The line is no longer in service." },
    ]);
  });

  test("do not propose a rejected line again in the period", async () => {
    const { site, tell, run } = await enforcing({ a: 31 }, { mode: "approval" });
    await tell();
    rejectMeasure(site, (await run())[0].id, "They are ordering today", by());
    expect(await run(NOW + HOUR_MS)).toMatchObject([{ state: "rejected" }]);
  });
});

describe("the brake", () => {
  const states = (measures) => measures.map(({ state, rule }) => rule ?? state);

  test("lets the set number through", async () => {
    const { tell, run } = await enforcing({ a: 31, b: 31 }, { brake: 2 });
    await tell();
    expect(states(await run())).toEqual(["queued", "queued"]);
  });

  test("stops the whole of a larger run, and stays on until it is released", async () => {
    const { site, tell, run, east } = await enforcing({ a: 31, b: 31, c: 31, d: 31 }, { brake: 2 });
    await tell();
    expect(states(await run())).toEqual(["brake", "brake", "brake", "brake"]);
    order(site);
    expect(states(await run(NOW + 2 * HOUR_MS))).toEqual(["cancelled", "brake", "brake", "brake"]);
    expect(east()).toEqual([]);
    expect(healthOf(site, NOW).concerns).toContainEqual(
      expect.objectContaining({ kind: "brake-on", cause: expect.stringContaining("4 lines") }),
    );
    expect(releaseBrake(site, "They are truly over", by())).toBe(3);
    expect(states(await run(NOW + 2 * HOUR_MS))).toEqual(["cancelled", "queued", "queued", "queued"]);
    expect(() => releaseBrake(site, "Again", by())).toThrow(/not on/);
  });

  test("counts lines that come a few at a time within an hour, and holds back those not yet sent", async () => {
    const { site, tell, run, east, measures } = await enforcing({ a: 31, b: 31 }, { brake: 2 });
    await tell();
    await run();
    use(site, { c: 31n * GB });
    await tell(NOW + MINUTE_MS);
    await run(NOW + MINUTE_MS);
    expect(east(NOW + MINUTE_MS)).toEqual([]);
    expect(states(measures())).toEqual(["brake", "brake", "brake"]);
  });

  test("refuses approvals when a person has pulled it, but lets lifting go on", async () => {
    const { site, run, east, restrict, reload, tell } = await enforcing({ a: 31 });
    const id = await restrict();
    reload({ mode: "approval" });
    use(site, { b: 31n * GB });
    await tell(NOW + MINUTE_MS);
    const [, proposal] = await run(NOW + MINUTE_MS);
    pullBrake(site, "Counters look wrong", by());
    expect(() => approveMeasure(site, proposal.id, by(NOW + MINUTE_MS))).toThrow(/brake is on/);
    order(site);
    await run(NOW + MINUTE_MS);
    expect(east(NOW + MINUTE_MS)).toEqual([{ verb: "restore", id }]);
  });
});
