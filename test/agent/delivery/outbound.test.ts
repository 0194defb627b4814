import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { discardSetAside, namesIn, requeueSetAside, spooledBatches } from "../../../agent/delivery/spool-files.ts";
import { expandedBytes, Refusal } from "../../../agent/protocol.ts";
import { receive } from "../../../collector/server/intake/receive.ts";
import { meteredBytes, pollsIn, steadyPoll, testOutbound } from "../../support/delivery.ts";
import { eventually } from "../../support/processes.ts";
import { poll, reading, testSite } from "../../support/site.ts";

const fromMs = Date.now() - 3_600_000;
const steadyPolls = (count, more = {}) =>
  Array.from({ length: count }, (_, turn) => steadyPoll(turn, { fromMs, ...more }));
const unreachable = async () => {
  throw new Error("connect ECONNREFUSED");
};
const into = (site) => async (delivery) =>
  receive(site, { name: "east", tokenId: null, address: null, devices: null }, delivery, Date.now());

/** A collector that keeps what it is sent. `answer` may throw, or name batches to refuse. */
function recorder(answer = (_) => []) {
  const taken = { deliveries: [], polls: [] };
  const deliver = async (delivery) => {
    const refused = answer(delivery);
    taken.deliveries.push(delivery);
    taken.polls.push(...delivery.batches.flatMap(pollsIn));
    return { batches: delivery.batches.length, refused };
  };
  return { ...taken, deliver };
}

/** Returns a stopped agent whose spool has one batch for each of these polls. */
async function backlog(polls, options = {}) {
  const agent = await testOutbound(unreachable, options);
  await agent.spool(...polls);
  await agent.stop();
  return agent;
}

const drained = (agent) =>
  eventually(() => {
    expect(agent.state().spool.batches).toBe(0);
    expect(agent.state().link.fault).toBeNull();
  });

describe("delivery", () => {
  test("polls close in time share a batch, which is on disk when it is sent and gone once acknowledged", async () => {
    const onDisk = [];
    const collector = recorder(({ batches }) => {
      if (batches.length > 0) onDisk.push(namesIn(agent.paths.queue).length);
      return [];
    });
    const agent = await testOutbound(collector.deliver);
    for (const each of steadyPolls(3)) agent.add(each);
    await eventually(() => expect(collector.polls).toEqual(steadyPolls(3)));
    await agent.stop();
    expect(onDisk).toEqual([1]);
    expect(namesIn(agent.paths.queue)).toEqual([]);
  });

  test("an idle agent reports, and names its devices once", async () => {
    const collector = recorder();
    const agent = await testOutbound(collector.deliver);
    await eventually(() => expect(collector.deliveries[0].report).toMatchObject({ devices: ["dslam-1"] }));
    await agent.spool(...steadyPolls(1));
    await eventually(() => expect(collector.polls).toHaveLength(1));
    expect(collector.deliveries.at(-1).report.devices).toBeUndefined();
  });

  test("stopping delivers the polls not yet sent", async () => {
    const collector = recorder();
    const agent = await testOutbound(collector.deliver);
    agent.add(steadyPolls(1)[0]);
    await agent.stop();
    expect(collector.polls).toEqual(steadyPolls(1));
  });

  test("a backlog outlives the agent, and drains oldest first in bounded requests that say what is left", async () => {
    const polls = steadyPolls(40, { ports: 2000 });
    const { home } = await backlog(polls);
    const collector = recorder();
    await drained(await testOutbound(collector.deliver, { home }));
    expect(collector.polls.map((each) => each.startedMs)).toEqual(polls.map((each) => each.startedMs));
    const [{ batches, report }] = collector.deliveries;
    expect(batches.reduce((sum, batch) => sum + expandedBytes(batch), 0)).toBeLessThanOrEqual(4e6);
    const left = 40 - batches.length;
    expect(report.spool).toMatchObject({ batches: left, readings: left * 2000, oldestMs: polls.at(-left).startedMs });
  });

  test.each([400, 401, 403, 404, 409, 429, 500, 503])(
    "status %i loses nothing and sets nothing aside",
    async (status) => {
      const { home } = await backlog(steadyPolls(3));
      let refusals = 1;
      const collector = recorder(() => {
        if (refusals-- > 0) throw new Refusal(status, "No.", 10);
        return [];
      });
      await drained(await testOutbound(collector.deliver, { home }));
      expect(collector.polls).toEqual(steadyPolls(3));
    },
  );

  test("an answer for other batches acknowledges nothing", async () => {
    const { home, paths } = await backlog(steadyPolls(2));
    const agent = await testOutbound(async () => ({ batches: 7, refused: [] }), { home });
    await eventually(() => expect(agent.state().link.fault).toMatch("not for the batches"));
    expect(namesIn(paths.queue)).toHaveLength(2);
  });

  test("a request that is too large is split, and only a batch too large alone is set aside", async () => {
    const { home } = await backlog([
      ...steadyPolls(4),
      steadyPoll(4, { fromMs, ports: 500 }),
      steadyPoll(5, { fromMs }),
    ]);
    const collector = recorder(({ batches }) => {
      if (Buffer.concat(batches).length > 600) throw new Refusal(413, "Too large.");
      return [];
    });
    const agent = await testOutbound(collector.deliver, { home });
    await drained(agent);
    expect(collector.polls).toEqual([...steadyPolls(4), steadyPoll(5, { fromMs })]);
    await eventually(() => expect(agent.state().spool.setAside).toBe(1));
  });

  test("a refused batch is set aside with its cause, blocks nothing, and can be queued again or deleted", async () => {
    const { home, paths } = await backlog(steadyPolls(3));
    const refusing = () => recorder(({ batches }) => (batches.length > 0 ? [{ batch: 0, cause: "not wanted" }] : []));
    await (await testOutbound(refusing().deliver, { home })).stop();
    expect([...spooledBatches(paths)]).toMatchObject([{ state: "set aside", cause: "not wanted", firstMs: fromMs }]);

    expect(requeueSetAside(paths)).toBe(1);
    const again = refusing();
    await (await testOutbound(again.deliver, { home })).stop();
    expect(again.polls).toEqual(steadyPolls(1));
    expect(discardSetAside(paths)).toBe(1);
    expect(namesIn(paths.aside, "")).toEqual([]);
  });

  test("a poll that cannot be packed is sent as a failed poll", async () => {
    const collector = recorder();
    const agent = await testOutbound(collector.deliver);
    agent.add(poll([reading("x".repeat(2000), fromMs, 1)]));
    await agent.stop();
    expect(collector.polls).toMatchObject([{ outcome: "failed", error: expect.stringContaining("too long") }]);
  });

  test("polls made with a wrong clock are set aside once it is corrected, and the rest is metered", async () => {
    const site = testSite();
    const { home, paths } = await backlog(steadyPolls(2));
    const realNow = Date.now;
    const clock = vi.spyOn(Date, "now").mockImplementation(() => realNow() + 1_800_000);
    onTestFinished(() => clock.mockRestore());
    await backlog([steadyPoll(2, { fromMs: fromMs + 1_800_000 })], { home });
    clock.mockRestore();
    const agent = await testOutbound(into(site), { home });
    await agent.spool(steadyPoll(3, { fromMs }));
    await agent.stop();
    expect(meteredBytes(site)).toEqual({ down: 3000n, up: 300n });
    expect([...spooledBatches(paths)]).toMatchObject([
      { cause: expect.stringMatching(/clock was (30m|29m 59s) fast/) },
    ]);
  });
});

describe("the spool on disk", () => {
  test("a second agent on one spool is refused, until the first stops", async () => {
    const first = await testOutbound(unreachable);
    await expect(testOutbound(unreachable, first)).rejects.toThrow(`this spool is in use by process ${process.pid}`);
    await first.stop();
    await testOutbound(unreachable, first);
  });

  test("a spool of a later format is refused", async () => {
    const { home, paths } = await backlog([]);
    mkdirSync(join(paths.root, "v2"));
    await expect(testOutbound(unreachable, { home })).rejects.toThrow("this spool has format 2");
  });

  test("readings wait in memory while the disk cannot be written, and the collector is told", async () => {
    const collector = recorder();
    const agent = await testOutbound(collector.deliver);
    rmSync(agent.paths.queue, { recursive: true });
    writeFileSync(agent.paths.queue, "");
    await agent.spool(steadyPoll(0, { fromMs }));
    await eventually(() => expect(collector.polls).toEqual(steadyPolls(1)));
    expect(collector.deliveries.at(-1).report.spool.fault).toMatch("EEXIST");
    rmSync(agent.paths.queue);
    await agent.spool(steadyPoll(1, { fromMs }));
    expect(agent.state().spool.fault).toBeNull();
  });

  test("whatever happens to files in the middle, the queue drains and the total is exact", async () => {
    const corruptions = [
      (file, at) => writeFileSync(file, readFileSync(file).subarray(0, at % 100)),
      (file, at) => writeFileSync(file, readFileSync(file).fill(at % 256, at % 150, (at % 150) + 8)),
      (file) => writeFileSync(file, Buffer.alloc(300)),
      (file) => writeFileSync(`${file}.part`, "half"),
      (file) => writeFileSync(`${file}.copy.batch`, readFileSync(file)),
    ];
    const damagedFiles = fc.uniqueArray(
      fc.tuple(fc.integer({ min: 1, max: 4 }), fc.constantFrom(...corruptions), fc.nat()),
      {
        minLength: 1,
        selector: ([which]) => which,
      },
    );
    const property = fc.asyncProperty(damagedFiles, async (chosen) => {
      const [site, { home, paths }] = [testSite(), await backlog(steadyPolls(6))];
      const names = namesIn(paths.queue);
      for (const [which, corrupt, at] of chosen) corrupt(join(paths.queue, names[which]), at);
      const agent = await testOutbound(into(site), { home });
      await agent.stop();
      expect(namesIn(paths.queue, "")).toEqual([]);
      expect(meteredBytes(site)).toEqual({ down: 5000n, up: 500n });
    });
    await fc.assert(property, { seed: 4, numRuns: 25 });
  });
});

describe("a full spool", () => {
  const withinLimit = (agent, limit) => eventually(() => expect(agent.state().spool.bytes).toBeLessThanOrEqual(limit));

  test("thins the oldest polls, keeps the first and the newest, says so, and loses no byte even across a wrap", async () => {
    const wrapAt = 17;
    const polls = steadyPolls(150, { ports: 200 }).flatMap((each, turn) => {
      const counter = (2 ** 32 + (turn - wrapAt) * 50_000_000 + 5) % 2 ** 32;
      const narrow = poll([reading("eth 1", each.startedMs, counter, 1, { bits: 32 })], { device: "old" });
      return [each, { ...narrow, intervalMs: 1000 }];
    });
    const agent = await testOutbound(unreachable, { limit: 120_000 });
    for (const each of polls) {
      await agent.spool(each);
      await withinLimit(agent, 120_000);
    }
    await agent.stop();
    expect(agent.log.lines.map((line) => line.msg)).toContainEqual(expect.stringContaining("thinned"));

    const [site, collector] = [testSite(), recorder()];
    const both = (delivery) => collector.deliver(delivery).then(() => into(site)(delivery));
    await drained(await testOutbound(both, agent));
    expect(meteredBytes(site)).toEqual({ down: 149n * (200_000n + 50_000_000n), up: 149n * 20_000n });
    const count = (list) => list.reduce((sum, each) => sum + each.readings.length, 0);
    expect(collector.deliveries[0].report.spool.thinned).toBe(count(polls) - count(collector.polls));
    expect(count(collector.polls)).toBeLessThan(count(polls) / 2);
    expect(collector.polls.slice(-6)).toEqual(polls.slice(-6));
  });

  test("too small for two polls still keeps the newest and stays within bounds", async () => {
    const agent = await testOutbound(unreachable, { limit: 10_000 });
    await agent.spool(...steadyPolls(4, { ports: 800 }));
    await eventually(() => expect(agent.state().spool).toMatchObject({ batches: 1, oldestMs: fromMs + 3000 }));
  });
});
