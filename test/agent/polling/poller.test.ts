import { createSocket } from "node:dgram";
import { once } from "node:events";
import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { startSchedule } from "../../../agent/polling/schedule.ts";
import { snmp } from "../../../agent/snmp/library.ts";
import { faults, plainRows, pollingSettings, readerFor, startPoller, testDevice } from "../../support/devices.ts";
import { eventually, freePort } from "../../support/processes.ts";

describe("the poller", () => {
  it("polls a live device again and again while a dead one has yet to time out", async () => {
    const [dead, live] = [await testDevice({}, { fault: faults.dead }), await testDevice(plainRows(3))];
    const devices = [
      { address: dead.address, timeout: "60s" },
      { address: live.address, every: "1s", max_speed: "50 Mbps" },
    ];
    const poller = await startPoller(pollingSettings(devices));
    await eventually(() => expect(poller.of("d2").length).toBeGreaterThan(1));
    expect(poller.of("d2")[0]).toMatchObject({ outcome: "complete", error: null, maxSpeedBps: 5e7 });
    expect(dead.requests).toHaveLength(1);
    await poller.stop();
    expect(poller.of("d1")).toEqual([]);
  });

  it("reports failed and partial polls, and logs a lasting fault once", async () => {
    const cycling = await testDevice(plainRows(9), { fault: faults.cycle("down", 4) });
    const devices = [{ address: `127.0.0.1:${await freePort("udp")}` }, cycling];
    const poller = await startPoller(pollingSettings(devices, { poll: { every: "1s" } }));
    await eventually(() => expect(Math.min(poller.of("d1").length, poller.of("d2").length)).toBeGreaterThan(1));
    expect(poller.of("d1")[0]).toMatchObject({
      outcome: "failed",
      error: "nothing listens at its address",
      readings: [],
    });
    expect([poller.of("d2")[1].outcome, poller.of("d2")[1].readings.length]).toEqual(["partial", 9]);
    expect(poller.logged.filter((line) => line.includes("nothing listens"))).toHaveLength(1);
  });
});

describe("a 32-bit port", () => {
  const narrow = (name, speed, oper = 1) => ({ name, speed, oper, down32: 5, up32: 5 });
  afterEach(() => vi.restoreAllMocks());

  it("is read between polls if it is up and fast enough to wrap", async () => {
    const rows = {
      1: narrow("slow", 1e7),
      2: { ...narrow("fast", 2 ** 32 - 1), highSpeed: 40_000 },
      3: narrow("off", 4e9, 2),
    };
    const { address } = await testDevice(rows);
    const { polls } = await startPoller(pollingSettings([{ address, min_every: "1s" }]));
    await eventually(() => expect(polls.length).toBeGreaterThan(1));
    expect(polls[0].readings).toHaveLength(3);
    expect(polls[1].readings).toMatchObject([{ port: "fast", downOctets: 5n, bits: 32, speedBps: 4e10 }]);
  });

  it.each([1, "2c"])("is due before half a wrap, and is skipped if its name has changed (v%s)", async (version) => {
    const device = await testDevice({ 1: narrow("a", 1e8), 2: narrow("b", 1e8), 3: narrow("c", 1e8) });
    const reader = readerFor(device, { version });
    const now = vi.spyOn(performance, "now").mockReturnValue(1000);
    await reader.poll();
    expect(reader.wrapDueMs()).toBeGreaterThan(100_000);
    expect(reader.wrapDueMs()).toBeLessThan(172_000);
    now.mockReturnValue(reader.wrapDueMs());
    device.rows = { 1: narrow("z", 1e8), 3: device.rows[3] };
    expect(await reader.readBeforeWrap()).toMatchObject({ readings: [{ port: "c" }], changed: true, fault: null });
  });
});

describe("a device's schedule", () => {
  afterEach(() => vi.useRealTimers());

  function follow(durationMs) {
    vi.useFakeTimers();
    const [starts, zero] = [[], performance.now()];
    const poll = () => new Promise((done) => starts.push(performance.now() - zero) && setTimeout(done, durationMs));
    const options = { everyMs: 10_000, firstMs: 100, phaseMs: 4000, minWrapReadMs: 1000, minEarlyPollMs: 3000 };
    return { starts, ...startSchedule({ ...options, poll, wrapDueMs: () => Number.POSITIVE_INFINITY }) };
  }

  it("keeps its interval when the wall clock is changed", async () => {
    const { starts } = follow(700);
    await vi.advanceTimersByTimeAsync(15_000);
    vi.setSystemTime(Date.now() - 3_600_000);
    await vi.advanceTimersByTimeAsync(20_000);
    expect(starts).toEqual([100, 4000, 14_000, 24_000, 34_000]);
  });

  it("skips slots rather than overlapping polls", async () => {
    const { starts } = follow(12_000);
    await vi.advanceTimersByTimeAsync(40_000);
    expect(starts).toEqual([100, 14_000, 34_000]);
  });

  it("serves a storm of requests with one early poll now and one later", async () => {
    const { starts, pollEarly } = follow(200);
    await vi.advanceTimersByTimeAsync(5000);
    for (let traps = 0; traps < 20; traps++) {
      pollEarly();
      await vi.advanceTimersByTimeAsync(100);
    }
    await vi.advanceTimersByTimeAsync(8000);
    expect(starts).toEqual([100, 4000, 5000, 8000, 14_000]);
  });
});

describe("a trap", () => {
  const { LinkDown, LinkUp, ColdStart, AuthenticationFailure } = snmp.TrapType;

  async function listening(keys = {}) {
    const trapPort = await freePort("udp");
    const { address } = await testDevice(plainRows(2));
    const traps = { listen: `127.0.0.1:${trapPort}`, min_every: "1s" };
    const poller = await startPoller(pollingSettings([{ address, ...keys }], { traps, poll: { every: "1h" } }));
    await eventually(() => expect(poller.polls).toHaveLength(1));
    const options = { trapPort, timeout: 5000, version: snmp.Version2c };
    const send = (session, method, type) =>
      new Promise((done, failed) => session[method](type, (error) => (error ? failed(error) : done()))).finally(() =>
        session.close(),
      );
    return {
      ...poller,
      heard: () => poller.logged.filter((line) => line.includes("early poll")).map((line) => JSON.parse(line).event),
      send: (method, type, community, more) =>
        send(snmp.createSession("127.0.0.1", community, { ...options, ...more }), method, type),
      sendAs: (user, method, type) =>
        send(snmp.createV3Session("127.0.0.1", user, { ...options, version: 3, port: trapPort }), method, type),
    };
  }

  it.each([
    ["trap", ColdStart, snmp.Version1],
    ["trap", LinkDown, snmp.Version2c],
    ["inform", LinkUp, snmp.Version2c],
  ])("brings an early poll (%s %i, version field %i)", async (method, type, version) => {
    const { send, polls } = await listening();
    await send(method, type, "test", { version });
    await eventually(() => expect(polls).toHaveLength(2));
  });

  it("is ignored if its community or address is not the device's, or it reports another event", async () => {
    const { send, heard } = await listening({ trap_community: "traps" });
    await send("trap", LinkDown, "test");
    await send("trap", ColdStart, "traps", { sourceAddress: "127.0.0.2" });
    await send("trap", AuthenticationFailure, "traps");
    await send("inform", LinkUp, "traps");
    expect(heard()).toEqual(["linkUp"]);
  });

  it("under SNMPv3 is accepted only with the device's keys", async () => {
    const auth = { protocol: "sha256", password: "auth-password" };
    const privacy = { protocol: "aes", password: "priv-password" };
    const { sendAs, heard } = await listening({ version: 3, user: "noc", auth, privacy, timeout: "50ms" });
    const user = { name: "noc", level: snmp.SecurityLevel.authPriv, authProtocol: snmp.AuthProtocols.sha256 };
    const keys = { authKey: auth.password, privProtocol: snmp.PrivProtocols.aes, privKey: privacy.password };
    await sendAs({ ...user, ...keys, authKey: "wrong-password" }, "trap", ColdStart);
    await sendAs({ ...user, ...keys }, "trap", LinkDown);
    await eventually(() => expect(heard()).toEqual(["linkDown"]));
  });

  it("listener says so when its port is taken", async () => {
    const taken = createSocket("udp4").bind(0, "127.0.0.1");
    await once(taken, "listening");
    onTestFinished(() => void taken.close());
    const settings = pollingSettings([], { traps: { listen: `127.0.0.1:${taken.address().port}` } });
    await expect(startPoller(settings)).rejects.toThrow(/traps.listen: .*EADDRINUSE.* Use a free port/);
  });
});
