import { describe, expect, it } from "vitest";
import { field, TAG } from "../../../cli/demo/simulator/ber.ts";
import { plainRows, pollingSettings, readerFor, testDevice } from "../../support/devices.ts";

const ONES = 2 ** 32 - 1;
const readOne = async (values, keys) =>
  (await readerFor(await testDevice({ 1: { name: "p", ...values } }), keys).poll()).ports.p;
const counted = { down: 9n, up: 1n };

describe("a port's counters", () => {
  it.each([
    ["64-bit where they count", { down: 9n, up: 0n, down32: 5, up32: 0 }, [64, 9n, 0n]],
    ["32-bit where there are no others", { down32: 5, up32: 4 }, [32, 5n, 4n]],
    ["32-bit where the 64-bit ones stay 0", { down: 0n, up: 0n, down32: 5, up32: 0 }, [32, 5n, 0n]],
    [
      "32-bit where the 64-bit ones are all ones",
      { down: 2n ** 64n - 1n, up: 2n ** 64n - 1n, down32: 5, up32: 4 },
      [32, 5n, 4n],
    ],
    ["64-bit on a port that has carried nothing", { down: 0n, up: 0n, down32: 0, up32: 0 }, [64, 0n, 0n]],
    ["null where all ones is all there is", { down32: ONES, up32: ONES }, [32, null, null]],
  ])("are %s", async (_, values, expected) => {
    const { bits, downOctets, upOctets } = await readOne(values);
    expect([bits, downOctets, upOctets]).toEqual(expected);
  });

  it("keep their width when the 64-bit ones fail briefly, and change it only if the failure lasts", async () => {
    const device = await testDevice({});
    const reader = readerFor(device);
    const widths = [];
    for (const down of [9n, 9n, 0n, 9n, 0n, 0n, 0n, 0n]) {
      device.rows = { 1: { name: "p", down, up: down, down32: 5, up32: 5 } };
      widths.push((await reader.poll()).ports.p.bits);
    }
    expect(widths).toEqual([64, 64, 64, 64, 64, 64, 32, 32]);
  });

  it("swap on an inverted device, and its sync rates do not", async () => {
    const reading = await readOne({ ...counted, adslDown: 8000, adslUp: 800 }, { inverted: "yes" });
    expect(reading).toMatchObject({ downOctets: 1n, upOctets: 9n, downSyncBps: 8000, upSyncBps: 800 });
  });
});

describe("a port's details", () => {
  it.each([
    ["ifSpeed, though ifHighSpeed is in the wrong unit", { speed: 1e8, highSpeed: 1e8 }, 1e8],
    ["ifHighSpeed when ifSpeed is full", { speed: ONES, highSpeed: 10_000 }, 1e10],
    ["ifHighSpeed when ifSpeed has wrapped", { speed: 1e10 % 2 ** 32, highSpeed: 10_000 }, 1e10],
    ["an ifSpeed that is an INTEGER", { speed: field(TAG.integer, [0x95, 0x02, 0xf9, 0]) }, 2.5e9],
    ["nothing when ifSpeed is full and there is no more", { speed: ONES }, null],
  ])("take as its speed %s", async (_, values, speedBps) => {
    expect((await readOne({ ...counted, ...values })).speedBps).toBe(speedBps);
  });

  it.each([
    [1, 1, "up"],
    [5, 1, "dormant"],
    [7, 1, "lowerLayerDown"],
    [2, 2, "disabled"],
    [99, 1, "unknown"],
  ])("give ifOperStatus %i with ifAdminStatus %i as %s", async (oper, admin, status) => {
    expect((await readOne({ ...counted, oper, admin })).status).toBe(status);
  });

  it("hold sync rates from each DSL MIB, on the line's row or on its channels", async () => {
    const device = await testDevice({
      1: { descr: "adsl", ...counted, adslDown: 8_000_000, adslUp: 800_000 },
      2: { descr: "vdsl", ...counted },
      2.1: { vdsl: 50_000 },
      2.2: { vdsl: 10_000 },
      3: { descr: "adsl2", ...counted, adslDown: 0, adslUp: 0 },
      3.1: { adsl2: 20_000_000 },
      3.2: { adsl2: 1_000_000 },
      4: { descr: "vdsl2 by channel", ...counted },
      40.1: { vdsl2: 90_000_000 },
      40.2: { vdsl2: 30_000_000 },
      40.4: { stack: 1 },
      5: { descr: "two channels", ...counted },
      51: { adslDown: 3_000_000, adslUp: 300_000 },
      52: { adslDown: 1_000_000, adslUp: 100_000 },
      51.5: { stack: 1 },
      52.5: { stack: 1 },
      6: { descr: "ethernet", ...counted },
    });
    const { readings } = await readerFor(device).poll();
    expect(readings.map(({ port, downSyncBps, upSyncBps }) => [port, downSyncBps, upSyncBps])).toEqual([
      ["adsl", 8e6, 8e5],
      ["vdsl", 50e6, 10e6],
      ["adsl2", 20e6, 1e6],
      ["vdsl2 by channel", 90e6, 30e6],
      ["two channels", 4e6, 4e5],
      ["ethernet", null, null],
    ]);
  });
});

describe("a device's settings", () => {
  it("narrow its ports by pattern", async () => {
    const reader = readerFor(await testDevice(plainRows(21)), { ports: ["P1*", "p*1"], skip_ports: "p1*2" });
    const names = ["p1", "p10", "p11", "p13", "p14", "p15", "p16", "p17", "p18", "p19", "p21"];
    expect(Object.keys((await reader.poll()).ports)).toEqual(names);
  });

  const auth = { protocol: "sha", password: "long enough" };
  it.each([
    [{ community: undefined }, /community: this setting is missing. Add it; there is no default/],
    [{ user: "noc" }, /user: only SNMPv3 uses this/],
    [{ version: 3 }, /SNMPv3 needs a user/],
    [{ version: 3, user: "noc", auth: { ...auth, password: "short" } }, /password is too short/],
    [{ version: 3, user: "noc", privacy: { ...auth, protocol: "aes" } }, /no privacy without authentication/],
    [{ version: 3, user: "noc", auth, privacy: { ...auth, protocol: "des" } }, /--openssl-legacy-provider/],
    [{ address: "127.0.0.1:0" }, /port 0/],
    [{ every: "10ms" }, /too short/],
  ])("are refused when they are %j", (keys, message) => {
    expect(() => pollingSettings([{ address: "127.0.0.1", ...keys }])).toThrow(message);
  });
});
