import { cpSync, readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ONT, PROFILE, RATE, restore, restrict, slow, started, writableDevice, write } from "../../support/actions.ts";
import { oidOf } from "../../support/devices.ts";
import { eventually } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";

async function restricted(actions = [slow]) {
  const device = await writableDevice();
  const agent = await started(device, actions);
  await agent.command(restrict());
  await agent.reaches("applied");
  return { device, agent };
}

describe("an SNMP action", () => {
  test("is on disk before the SET, is harmless to repeat, and leaves nothing behind", async () => {
    const device = await writableDevice();
    const agent = await started(device);
    const onDisk = [];
    device.onSet = (_, value) => onDisk.push(JSON.parse(readFileSync(`${agent.records}/r1.json`, "utf8"))) && value;
    await agent.command(restrict(), restrict());
    expect(await agent.reaches("applied")).toMatchObject({ replaced: `${PROFILE}.{index} was "fast-p1"` });
    expect(onDisk).toMatchObject([{ state: "applying", changes: [{ saved: { value: "fast-p1" } }] }]);
    await agent.command(restrict());
    await agent.command(restore, restore);
    await agent.reaches("restored");
    expect(device.sets).toEqual([
      ["p1", "profile", "slow"],
      ["p1", "profile", "fast-p1"],
    ]);
    expect(readdirSync(agent.records)).toEqual([]);
    await agent.command(restore);
    await agent.reaches("unknown");
    expect(JSON.stringify([agent.log.lines, agent.heard])).not.toContain(write.community);
  });

  test("follows the port's name to its new index, and is undone though the action has changed", async () => {
    const { device, agent } = await restricted();
    await agent.stop();
    device.rows.reverse();
    const other = { name: "other", write, set: [{ oid: `${RATE}.{index}`, gauge: 1 }] };
    const again = await started(device, [other], { home: agent.home, skip_ports: "p1" });
    await again.command(restore);
    await again.reaches("restored");
    expect(device.rows.map(({ profile }) => profile)).toEqual(["fast-p2", "fast-p1"]);
  });

  test("is undone at its expiry without a command from the collector", async () => {
    const { device, agent } = await restricted();
    await agent.stop();
    const record = JSON.parse(readFileSync(`${agent.records}/r1.json`, "utf8"));
    agent.home.write("data/restrictions/r1.json", { ...record, untilMs: Date.now() + 300 });
    await started(device, [slow], { home: agent.home });
    await eventually(() => expect(device.rows[0].profile).toBe("fast-p1"));
  });

  test("leaves a value that someone has changed since, and says so", async () => {
    const { device, agent } = await restricted();
    device.rows[0].profile = "upgraded";
    await agent.command(restore);
    expect((await agent.reaches("restored")).trouble).toContain('"upgraded"');
    expect(device.rows[0].profile).toBe("upgraded");
  });

  test("is read again, and ends with its other values put back if the device has lost one", async () => {
    const device = await writableDevice();
    const both = { ...slow, set: [...slow.set, { oid: `${RATE}.{index}`, gauge: 1 }] };
    const agent = await started(device, [both], { poll: { every: "1s" } });
    await agent.command(restrict(), restrict({ id: "r2", port: "p2" }));
    await agent.reaches("applied", "r2");
    device.rows[0].profile = "fast-p1";
    expect(await agent.reaches("restored")).toMatchObject({ lost: true, trouble: null });
    await agent.reaches("applied", "r2");
    expect(device.rows).toMatchObject([
      { profile: "fast-p1", rate: 9000 },
      { profile: "slow", rate: 1 },
    ]);
  });

  test("keeps trying to restore until the device accepts it", async () => {
    const { device, agent } = await restricted();
    device.onSet = () => false;
    await agent.command(restore);
    await eventually(async () => expect((await agent.reaches("restoring")).trouble).toContain("NotWritable"));
    device.onSet = (_, value) => value;
    expect(await agent.reaches("restored")).toMatchObject({ trouble: null });
    expect(device.rows[0].profile).toBe("fast-p1");
  });

  test.each([
    ["refuses the second value", (key, value) => key !== "rate" && value, /NotWritable/],
    ["accepts a value and stores another", (_, value) => (value === 256 ? 288 : value), /reads 288/],
  ])("is rolled back when the device %s", async (_, onSet, trouble) => {
    const device = Object.assign(await writableDevice(), { onSet });
    const agent = await started(device, [{ ...slow, set: [...slow.set, { oid: `${RATE}.{index}`, gauge: 256 }] }]);
    await agent.command(restrict());
    expect(await agent.reaches("failed")).toMatchObject({ appliedMs: null, trouble: expect.stringMatching(trouble) });
    expect(device.rows[0]).toMatchObject({ profile: "fast-p1", rate: 9000 });
  });

  test.each([
    ["the action is unknown", { action: "other" }, () => {}, /no action "other"/],
    ["the device is unknown", { device: "d9" }, () => {}, /"d9" has no action/],
    ["no port has the name", { port: "p9" }, () => {}, /no port "p9"/],
    ["the port has only an index", { port: "1" }, ({ rows }) => (rows[0].name = ""), /no name to check/],
    ["its time has run out", { untilMs: 1 }, () => {}, /was over/],
    ["the value is there already", {}, ({ rows }) => (rows[0].profile = "slow"), /already/],
    ["the record cannot be saved", {}, (_, { home }) => home.write("data/restrictions", "a file"), /EEXIST/],
  ])("writes nothing when %s", async (_, more, prepare, trouble) => {
    const device = await writableDevice();
    const agent = await started(device);
    prepare(device, agent);
    await agent.command(restrict(more));
    expect((await agent.reaches("failed")).trouble).toMatch(trouble);
    expect(device.sets).toEqual([]);
  });

  test("does not restrict a port that is already restricted", async () => {
    const { agent } = await restricted([slow, { name: "crawl", write, set: [{ ...slow.set[0], text: "crawl" }] }]);
    await agent.command(restrict({ id: "r2", action: "crawl" }));
    expect((await agent.reaches("failed", "r2")).trouble).toMatch(/earlier restriction/);
  });

  test("does not use a vendor table's index as an ifIndex", async () => {
    const device = await writableDevice();
    const profile = { description: "ONTs", evidence: "None", counters: { down: ONT, up: ONT }, name_prefix: "ont" };
    const home = scratch({ "ont.yaml": profile });
    const agent = await started(device, [{ name: "slow", write, shuts: "yes" }], { home, profile: "ont.yaml" });
    await agent.command(restrict({ port: "ont 1", mayShut: true }));
    expect((await agent.reaches("failed")).trouble).toMatch(/may not be its ifIndex/);
    expect(device.sets).toEqual([]);
  });
});

describe("after a crash", () => {
  test.each([
    ["before the SET that restricts", 0, "fast-p1", "failed", "fast-p1"],
    ["after the SET that restricts", 0, "slow", "applied", "slow"],
    ["before the SET that restores", 1, "slow", "restored", "fast-p1"],
    ["after the SET that restores", 1, "fast-p1", "restored", "fast-p1"],
  ])("%s, the agent finds out what was done", async (_, turn, found, state, profile) => {
    const device = await writableDevice();
    const [first, home] = [await started(device), scratch()];
    device.onSet = (_key, value) => {
      // Copy the saved restrictions as a crash at this moment would leave them.
      if (device.sets.length === turn + 1) cpSync(first.records, home.path("data/restrictions"), { recursive: true });
      return value;
    };
    await first.command(restrict());
    await first.reaches("applied");
    await first.command(restore);
    await first.reaches("restored");
    device.rows[0].profile = found;
    const second = await started(device, [slow], { home });
    await second.reaches(state);
    expect(device.rows[0].profile).toBe(profile);
  });

  test("a partial file is deleted, and a damaged record is kept and reported", async () => {
    const home = scratch({ "data/restrictions/r1.json.draft": "{", "data/restrictions/r2.json": "{" });
    const agent = await started(await writableDevice(), [slow], { home });
    expect(readdirSync(agent.records)).toEqual(["r2.json"]);
    expect(agent.log.lines).toMatchObject([{ msg: expect.stringContaining("by hand") }]);
  });
});

describe("shutting a port", () => {
  test.each([
    ["says so", { shuts: "yes" }],
    ["denies it but sets ifAdminStatus", { shuts: "no", set: [{ oid: `.${oidOf("admin")}.{index}`, integer: 2 }] }],
    ["could reach ifAdminStatus through its index", { set: [{ oid: "1.3.6.1.2.1.2.2.1.{index}.1", integer: 2 }] }],
  ])("is refused without approval when the action %s", async (_, keys) => {
    const device = await writableDevice();
    const agent = await started(device, [{ name: "slow", write, ...keys }]);
    await agent.command(restrict());
    expect((await agent.reaches("failed")).trouble).toMatch(/nobody has approved/);
    expect([device.sets, agent.heard.offers]).toEqual([[], [{ action: "slow", shuts: true, devices: ["d1"] }]]);
  });

  test("is done and undone with approval", async () => {
    const device = await writableDevice();
    const agent = await started(device, [{ name: "slow", write, shuts: "yes" }]);
    await agent.command(restrict({ port: "p2", mayShut: true }));
    await agent.reaches("applied");
    expect(device.rows.map(({ admin }) => admin)).toEqual([1, 2]);
    await agent.command(restore);
    await agent.reaches("restored");
    expect(device.rows.map(({ admin }) => admin)).toEqual([1, 1]);
  });
});
