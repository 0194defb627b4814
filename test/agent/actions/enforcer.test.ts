import { cpSync, readdirSync, readFileSync } from "node:fs";
import { Webhook } from "standardwebhooks";
import { describe, expect, onTestFinished, test } from "vitest";
import { checkActions } from "../../../agent/actions/check.ts";
import { createEnforcer } from "../../../agent/actions/enforcer.ts";
import { localAgentSections } from "../../../agent/settings.ts";
import { readInteger, TAG, text, unsigned } from "../../../cli/demo/simulator/ber.ts";
import { column, compareArcs, scalar } from "../../../cli/demo/simulator/mib.ts";
import { serveMib } from "../../../cli/demo/simulator/server.ts";
import { readSettings } from "../../../cli/settings.ts";
import { memoryLog, report } from "../../support/delivery.ts";
import { oidOf } from "../../support/devices.ts";
import { hookServer, SECRET } from "../../support/notices.ts";
import { eventually } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";

const [PROFILE, RATE, ONT] = ["1.3.6.1.2.1.10.94.1.1.1.1.4", "1.3.6.1.4.1.99.1", "1.3.6.1.4.1.99.2"];
const write = { community: "write-secret" };
const slow = { name: "slow", write, set: [{ oid: `${PROFILE}.{index}`, text: "slow" }] };

/** Two ports that take SETs. `onSet` may give another value to store, or false to refuse. */
async function writableDevice() {
  const rows = ["p1", "p2"].map((name) => ({ name, profile: `fast-${name}`, rate: 9000, admin: 1 }));
  const device = { rows, sets: [], onSet: (_key, value) => value };
  const indexes = [[1], [2]];
  const settable = (oid, key, encode, decode) =>
    column(
      oid,
      indexes,
      (at) => encode(rows[at][key]),
      (at, field) => {
        device.sets.push([rows[at].name, key, decode(field)]);
        const stored = device.onSet(key, decode(field));
        if (stored !== false) rows[at][key] = stored;
        return stored !== false;
      },
    );
  const mib = [
    scalar("1.3.6.1.2.1.1.1", () => text("Test device")),
    scalar("1.3.6.1.2.1.1.3", () => unsigned(TAG.ticks, 9_000_000)),
    column(oidOf("name"), indexes, (at) => text(rows[at].name)),
    ...[oidOf("down"), oidOf("up"), ONT].map((oid) => column(oid, indexes, () => unsigned(TAG.counter64, 5))),
    settable(PROFILE, "profile", text, ({ body }) => body.toString()),
    settable(RATE, "rate", (value) => unsigned(TAG.gauge, value), readInteger),
    settable(oidOf("admin"), "admin", (value) => unsigned(TAG.integer, value), readInteger),
  ].sort((a, b) => compareArcs(a.arcs, b.arcs));
  const server = await serveMib(() => mib, { community: "test", writeCommunity: write.community });
  onTestFinished(server.close);
  return Object.assign(device, server);
}

function settingsOf(device, actions, keys = {}, home = scratch()) {
  const devices = [{ id: "d1", address: device.address, community: "test", ...keys }];
  return readSettings(home.write("agent.yaml", { devices, actions }), localAgentSections);
}

/** An enforcer, with the test as its collector. Pass the same `home` again for a restart. */
async function started(device, actions = [slow], { home = scratch(), ...keys } = {}) {
  const log = memoryLog();
  const enforcer = createEnforcer(settingsOf(device, actions, keys, home), log);
  onTestFinished(enforcer.stop);
  await enforcer.start();
  const heard = { offers: undefined, outcomes: [] };
  async function command(...commands) {
    const deliver = async ({ report: { actions: told } }) => {
      heard.offers ??= told.offers;
      heard.outcomes.push(...told.outcomes);
      return { batches: 0, refused: [], commands };
    };
    await enforcer.exchange(deliver, { report: report(), batches: [] }, new AbortController().signal);
  }
  const reaches = (state, id = "r1") =>
    eventually(async () => {
      await command();
      const outcome = heard.outcomes.findLast((each) => each.id === id);
      expect(outcome).toMatchObject({ state });
      return outcome;
    }, 30_000);
  return { home, log, heard, command, reaches, stop: enforcer.stop, records: home.path("data/restrictions") };
}

function restrict(more = {}) {
  const plain = { id: "r1", action: "slow", device: "d1", port: "p1", untilMs: Date.now() + 3_600_000, mayShut: false };
  return { verb: "restrict", ...plain, ...more };
}
const restore = { verb: "restore", id: "r1" };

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

  test("is undone at its expiry with no word from the collector", async () => {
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

  test("keeps trying to restore until the device takes it", async () => {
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

  test("does not take a port that another restriction holds", async () => {
    const { agent } = await restricted([slow, { name: "crawl", write, set: [{ ...slow.set[0], text: "crawl" }] }]);
    await agent.command(restrict({ id: "r2", action: "crawl" }));
    expect((await agent.reaches("failed", "r2")).trouble).toMatch(/earlier restriction/);
  });

  test("does not take a maker's index for an ifIndex", async () => {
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
      // The disk as a crash at this moment would leave it.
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

  test("a torn draft is dropped, and a damaged record is kept and reported", async () => {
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

describe("a webhook action", () => {
  async function hooked(answer) {
    const { requests, webhook } = await hookServer(answer);
    const agent = await started(await writableDevice(), [{ name: "slow", webhook, shuts: "no" }]);
    await agent.command(restrict());
    const verified = () => requests.map(({ body, headers }) => new Webhook(SECRET).verify(body, headers));
    return { agent, requests, verified };
  }

  test("is signed, and repeats a restore under one id until it is taken", async () => {
    const { agent, requests, verified } = await hooked((nth) => (nth === 2 ? 503 : 204));
    await agent.reaches("applied");
    await agent.command(restore);
    await agent.reaches("restored");
    expect(verified()[0]).toMatchObject({ type: "restrict", restriction: "r1", device: "d1", port: "p1" });
    expect(requests.map(({ headers }) => headers["webhook-id"])).toEqual(["r1-restrict", "r1-restore", "r1-restore"]);
    expect(JSON.stringify([agent.log.lines, agent.heard])).not.toContain("key-in-the-path");
  });

  test.each([
    [403, ["restrict"]],
    [302, ["restrict"]],
    [500, ["restrict", "restore"]],
  ])("fails on HTTP %i, and undoes only what may have been done", async (status, types) => {
    const { agent, verified } = await hooked((nth) => (nth === 1 ? status : 204));
    expect((await agent.reaches("failed")).trouble).toContain(`HTTP ${status}`);
    expect(verified().map(({ type }) => type)).toEqual(types);
  });
});

describe("the settings", () => {
  const nowhere = { address: "127.0.0.1:9" };

  test.each([
    [{ name: "a" }, /no means to act/],
    [{ name: "a", write }, /nothing says what "a" sets/],
    [{ ...slow, devices: ["d9"] }, /no device "d9"/],
    [{ ...slow, set: [{ oid: `${PROFILE}.1`, text: "x" }] }, /names no port's row/],
    [{ ...slow, set: [{ oid: "ifAdminStatus.{index}", integer: 2 }] }, /not an OID/],
    [{ ...slow, set: [{ oid: `${PROFILE}.{index}`, text: "x", integer: 1 }] }, /exactly one value/],
    [{ name: "a", webhook: { url: "http://127.0.0.1:9", secret: SECRET } }, /cannot see what a webhook does/],
  ])("refuse %j", (action, message) => {
    expect(() => createEnforcer(settingsOf(nowhere, [action]), memoryLog())).toThrow(message);
  });

  test("may leave what is set to a profile that the device names", async () => {
    const device = await writableDevice();
    const profile = { description: "Ours", evidence: "None", extends: "standard", actions: { slow: slow.set } };
    const home = scratch({ "ours.yaml": profile });
    const agent = await started(device, [{ name: "slow", write }], { home, profile: "ours.yaml" });
    await agent.command(restrict());
    await agent.reaches("applied");
    expect(device.sets).toEqual([["p1", "profile", "slow"]]);
  });

  test("are checked by signing in, with nothing set", async () => {
    const device = await writableDevice();
    expect(await checkActions(settingsOf(device, [slow]))).toEqual({ summary: "slow on 1 of the devices" });
    const wrong = settingsOf(device, [{ ...slow, write: { community: "wrong" } }], { timeout: "50ms" });
    await expect(checkActions(wrong)).rejects.toThrow(/with the credentials of "slow", no reply/);
    expect(device.sets).toEqual([]);
  });
});
