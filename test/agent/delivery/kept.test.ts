import { copyFileSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { namesIn, spooledBatches } from "../../../agent/delivery/spool-files.ts";
import { Refusal } from "../../../agent/protocol.ts";
import { findAgent } from "../../../collector/ledger/agents.ts";
import { raisedAlarms } from "../../../collector/ledger/alarms.ts";
import { openLedger } from "../../../collector/ledger/ledger.ts";
import { receive } from "../../../collector/server/intake/receive.ts";
import { meteredBytes, pollsIn, steadyPoll, testOutbound } from "../../support/delivery.ts";
import { eventually } from "../../support/processes.ts";
import { accounting, record } from "../../support/radius.ts";
import { scratch } from "../../support/scratch.ts";
import { testSite } from "../../support/site.ts";

const fromMs = Date.now() - 3_600_000;
const polls = (from, to, more = {}) =>
  Array.from({ length: to - from }, (_, at) => steadyPoll(from + at, { fromMs, ...more }));

/** A collector whose ledger can be copied and put back behind its back. `stored` lists the turns that it then takes. */
function restorable() {
  const site = testSite();
  onTestFinished(() => site.ledger.close());
  const collector = {
    site,
    stored: [],
    before: (_) => {},
    after: (_) => {},
    async deliver(delivery) {
      collector.before(delivery);
      const receipt = receive(
        site,
        { name: "east", tokenId: null, address: null, devices: null },
        delivery,
        Date.now(),
      );
      const taken = delivery.batches.slice(0, receipt.batches).filter((_, at) => receipt.refused[0]?.batch !== at);
      collector.stored.push(...taken.flatMap(pollsIn).map(({ startedMs }) => (startedMs - fromMs) / 1000));
      collector.after(delivery);
      return receipt;
    },
    backUp() {
      const file = scratch().path("backup.sqlite");
      site.ledger.db.prepare("VACUUM INTO ?").run(file);
      return file;
    },
    restore(file) {
      site.ledger.close();
      copyFileSync(file, site.path("data/ledger.sqlite"));
      site.ledger = openLedger(site.path("data"));
      collector.stored = [];
    },
    alarms: () => raisedAlarms(site.ledger, Date.now()),
  };
  return collector;
}

/** Runs an agent until it has delivered these polls, each in its own request. */
async function run(collector, list, options) {
  const agent = await testOutbound(collector.deliver, options);
  for (const each of list) {
    await agent.spool(each);
    await vi.waitFor(() => expect(agent.state().spool.batches).toBe(0), { interval: 2, timeout: 10_000 });
  }
  await agent.stop();
  return agent;
}

/** An agent that has delivered turns 0 to 5, to a ledger that was then put back to turn 1. */
async function restoredAfterSix(options = {}, more = {}) {
  const collector = restorable();
  const { home, paths } = await run(collector, polls(0, 2, more), options);
  const backup = collector.backUp();
  await run(collector, polls(2, 6, more), { ...options, home });
  collector.restore(backup);
  return { collector, home, paths };
}

const keptFiles = (paths) => namesIn(paths.kept, ".kept").map((name) => join(paths.kept, name));
const keptBytes = (paths) => keptFiles(paths).reduce((sum, file) => sum + statSync(file).size, 0);

test("a restored ledger is sent exactly what it lacks, in order and before anything new", async () => {
  const { collector, home } = await restoredAfterSix();
  await run(collector, polls(6, 7), { home });
  expect(collector.stored).toEqual([2, 3, 4, 5, 6]);
  expect(meteredBytes(collector.site).down).toBe(6000n);
  expect(collector.alarms()).toEqual([]);
});

test("an agent with nothing new to deliver sends them too, and is not taken to be up to date meanwhile", async () => {
  const { collector, home } = await restoredAfterSix({}, { ports: 15_000 });
  const deliveredThroughMs = () => findAgent(collector.site.ledger, "east").deliveredThroughMs;
  const [atBackupMs, reached] = [deliveredThroughMs(), []];
  collector.after = () => reached.push(deliveredThroughMs());
  await testOutbound(collector.deliver, { home });
  await eventually(() => expect(collector.stored).toEqual([2, 3, 4, 5]));
  expect(reached.slice(0, 2)).toEqual([atBackupMs, fromMs + 4000]);
  expect(reached.at(-1)).toBeGreaterThan(atBackupMs);
});

test("a RADIUS session that began and ended after the backup is counted again, once", async () => {
  const collector = restorable();
  const session = [record("start", fromMs, 0, 0), record("stop", fromMs + 60_000, 60, 5_000_000)];
  const backup = collector.backUp();
  const { home } = await run(
    collector,
    session.map((each) => accounting([each])),
  );
  collector.restore(backup);
  await run(collector, polls(0, 1), { home });
  expect(meteredBytes(collector.site).down).toBe(5_000_000n);
});

test("whichever backups are restored, and whichever answers are lost, the ledger ends with every reading", async () => {
  const steps = fc.array(fc.tuple(fc.constantFrom("poll", "poll", "lose", "back up", "restore"), fc.nat()), {
    minLength: 12,
  });
  const property = fc.asyncProperty(steps, async (chosen) => {
    const [collector, home] = [restorable(), scratch()];
    const backups = [collector.backUp()];
    let turn = 0;
    for (const [step, which] of chosen) {
      if (step === "back up") backups.push(collector.backUp());
      else if (step === "restore") collector.restore(backups[which % backups.length]);
      else {
        collector.after = ({ batches }) => {
          if (step === "lose" && batches.length > 0) throw new Error("the answer was lost");
        };
        const agent = await testOutbound(collector.deliver, { home });
        await agent.spool(...polls(turn, ++turn));
        await agent.stop();
      }
    }
    collector.after = () => {};
    await run(collector, polls(turn, ++turn), { home });
    expect(collector.site.ledger.sql("SELECT sum(readings) FROM journal").pluck().get()).toBe(turn);
    expect(collector.alarms()).toEqual([]);
  });
  await fc.assert(property, { seed: 17, numRuns: 12 });
});

test("batches expire after spool.keep, and a ledger that needs them says so and takes the rest", async () => {
  const [collector, realNow] = [restorable(), Date.now];
  let aheadMs = 0;
  const clock = vi.spyOn(Date, "now").mockImplementation(() => realNow() + aheadMs);
  onTestFinished(() => clock.mockRestore());
  const options = { home: scratch(), keep: 25_000 };
  await run(collector, polls(0, 1), options);
  const backup = collector.backUp();
  for (const each of polls(1, 6)) {
    aheadMs += 10_000;
    await run(collector, [each], options);
  }
  collector.restore(backup);
  aheadMs += 86_400_000;
  await run(collector, polls(6, 7), options);
  expect(collector.stored).toEqual([3, 4, 5, 6]);
  expect(collector.alarms()).toMatchObject([{ kind: "readings-not-kept", subject: "east", severity: "fault" }]);
});

test("kept batches stay within spool.limit, and give way to the queue before it is thinned", async () => {
  const [collector, limit] = [restorable(), 60_000];
  const backup = collector.backUp();
  const { home, paths } = await run(collector, polls(0, 40, { ports: 300 }), { limit });
  expect(keptBytes(paths)).toBeGreaterThan(limit / 2);
  expect(keptBytes(paths)).toBeLessThanOrEqual(limit + 8000);

  const cutOff = await testOutbound(() => Promise.reject(new Error("no link")), { home, limit: 4 * 4096 });
  await cutOff.spool(...polls(40, 44));
  await eventually(() => expect(keptBytes(paths)).toBe(0));
  expect(cutOff.state().spool).toMatchObject({ batches: 4, thinned: 0 });
  await cutOff.stop();
  collector.restore(backup);
  await run(collector, polls(44, 45), { home });
  expect(collector.stored).toEqual([40, 41, 42, 43, 44]);
  expect(collector.alarms()).toMatchObject([{ kind: "readings-not-kept" }]);
});

test.each([
  ["cut short", (bytes) => bytes.subarray(0, -10), [2, 3, 4], ["readings-not-kept"]],
  ["zeroed", (bytes) => bytes.fill(0), [], ["readings-not-kept"]],
  ["damaged within a batch", (bytes) => bytes.fill(7, 60, 70), [3, 4, 5], ["batch-refused"]],
])("a kept file that is %s is reported, and holds nothing up", async (_, damage, stored, alarms) => {
  const collector = restorable();
  const { home, paths } = await run(collector, polls(0, 2));
  const backup = collector.backUp();
  await run(collector, polls(2, 6), { home });
  await run(collector, polls(6, 7), { home });
  const file = keptFiles(paths)[1];
  writeFileSync(file, damage(readFileSync(file)));
  collector.restore(backup);
  await run(collector, polls(7, 8), { home });
  expect(collector.stored).toEqual([...stored, 6, 7]);
  expect(collector.alarms().map(({ kind }) => kind)).toEqual(alarms);
});

test("a kept batch that a proxy finds too large is set aside, and the rest follow", async () => {
  const { collector, home, paths } = await restoredAfterSix();
  collector.before = ({ batches }) => {
    if (batches.flatMap(pollsIn).some(({ startedMs }) => startedMs === fromMs + 3000))
      throw new Refusal(413, "Too large.");
  };
  await run(collector, polls(6, 7), { home });
  expect(collector.stored).toEqual([2, 4, 5, 6]);
  expect([...spooledBatches(paths)]).toMatchObject([{ state: "set aside", firstMs: fromMs + 3000 }]);
});

test("delivery goes on when batches cannot be kept, and the collector is told how far back they reach", async () => {
  const collector = restorable();
  const agent = await testOutbound(collector.deliver);
  rmSync(agent.paths.kept, { recursive: true });
  await agent.spool(...polls(0, 2));
  await eventually(() => expect(agent.state().spool.batches).toBe(0));
  mkdirSync(agent.paths.kept);
  await agent.spool(...polls(2, 3));
  await agent.stop();
  expect(collector.stored).toEqual([0, 1, 2]);
  expect(findAgent(collector.site.ledger, "east").spool.keptSinceMs).toBeGreaterThan(fromMs);
});

test("batches in spool.keep_in outlive data_dir, and two agents cannot share that folder", async () => {
  const keep_in = scratch().path("kept");
  const { collector } = await restoredAfterSix({ keep_in });
  await testOutbound(collector.deliver, { keep_in });
  await eventually(() => expect(collector.stored).toEqual([2, 3, 4, 5]));
  await expect(testOutbound(collector.deliver, { keep_in })).rejects.toThrow("spool.keep_in is in use");
});

test("nothing is kept for a collector that could not ask for it again", async () => {
  const { paths } = await run(
    { deliver: async ({ batches }) => ({ batches: batches.length, refused: [] }) },
    polls(0, 2),
  );
  expect(keptFiles(paths)).toEqual([]);
});
