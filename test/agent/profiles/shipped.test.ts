// The shipped profiles of access equipment, each on a simulated device laid out as its MIB says.
import { describe, expect, it } from "vitest";
import { probeDevice } from "../../../agent/polling/probe.ts";
import { field, TAG } from "../../../cli/demo/simulator/ber.ts";
import { plainRows, pollingSettings, testDevice, vendor } from "../../support/devices.ts";

async function probe(rows, enterprise, keys = {}) {
  const settings = pollingSettings([{ address: (await testDevice(rows, { enterprise })).address, ...keys }]);
  const found = await probeDevice(settings, settings.devices[0]);
  const counts = Object.fromEntries(found.ports.map((each) => [each.port, [each.downOctets, each.upOctets]]));
  return { ...found, counts, used: found.profiles.map(({ name }) => name), summary: found.summary.join("\n") };
}

describe("a Ubiquiti OLT", () => {
  const rows = {
    [`12.${[...Buffer.from("UBNT0a0b0c0d")].join(".")}`]: vendor("41112.1.5.6.2.1", {
      1: "UBNT0a0b0c0d",
      3: 1,
      10: 900n,
      11: 70n,
    }),
  };

  it.each([[{}], [{ inverted: "yes" }]])(
    "has column 10 downstream, and ONUs named by serial number: %j",
    async (keys) => {
      const { ports } = await probe(rows, 4413, keys);
      expect(ports).toMatchObject([{ port: "UBNT0a0b0c0d", downOctets: 900n, upOctets: 70n, serial: "UBNT0a0b0c0d" }]);
    },
  );

  it("is still filtered by patterns written for the former names", async () => {
    expect((await probe(rows, 4413, { ports: "onu 12.*" })).ports).toHaveLength(1);
    await expect(probe(rows, 4413, { skip_ports: "onu 12.*" })).rejects.toThrow(/no port/);
  });
});

describe("a Calix E7", () => {
  it("lists ONT ports without counters, and says what to do", async () => {
    const { ports, summary } = await probe(
      { ...plainRows(1), 100001: { name: "Ont 7/g1", oper: 1 }, 100002: { name: "Ont 7/g2", oper: 2, admin: 2 } },
      "6321.1.2.2.5.3",
    );
    expect(ports.slice(1)).toMatchObject([
      { port: "Ont 7/g1", status: "up", bits: null, downOctets: null },
      { port: "Ont 7/g2", status: "disabled" },
    ]);
    expect(summary).toMatch(/^1 port can be billed, and 2 cannot\.\nUnmetered: 2 ports .*`radius`/);
  });

  it("has sync rates in kbit/s, which are 0 while the line is down", async () => {
    const rates = vendor("6321.1.2.2.2.1.9.1.1.1", { 3: 25_000, 4: 3000 });
    const rows = plainRows(2, rates);
    rows[2].oper = 2;
    const { ports, warnings } = await probe(rows, "6321.1.2.2.5.4");
    expect(ports.map(({ downSyncBps, upSyncBps }) => [downSyncBps, upSyncBps])).toEqual([
      [25e6, 3e6],
      [0, 0],
    ]);
    expect(warnings.join()).toContain("calix-exa profile is unverified");
  });

  it("running AXOS is not said to lack ONTs", async () => {
    const { used, summary } = await probe(
      { 1: { name: "5000/x1", oper: 1 }, 2: { ...plainRows(1)[1], name: "1/1/xp1", type: 250 } },
      "6321.1.2.4.1.1",
    );
    expect([used, summary.includes("No ONT")]).toEqual([["calix-axos"], false]);
  });
});

describe("a device whose ifName is no name", () => {
  it.each([
    ["890.1.5.13.15", "to the hut", "to the hut"],
    ["6321.2.1.1", "eth-0".padEnd(255, "."), "eth-0".padEnd(200, ".")],
  ])("is named by ifDescr: %s", async (enterprise, name, formerName) => {
    const { ports } = await probe(plainRows(1, { name, descr: "eth-0" }), enterprise);
    expect(ports).toMatchObject([{ port: "eth-0", formerName }]);
  });
});

it("a Huawei MDU's 64-bit counters are taken as 32 bits, and its ifHighSpeed as bit/s", async () => {
  const { ports } = await probe(plainRows(1, { speed: undefined, highSpeed: 1e8 }), "2011.2.185");
  expect(ports).toMatchObject([{ bits: 32, downOctets: 1000n, speedBps: 1e8 }]);
});

it("a Nokia ISAM's ONTs are named from their index, and its bridges are left out", async () => {
  const octets = (hex) => field(TAG.text, [...Buffer.from(hex, "hex")]);
  const { counts, warnings } = await probe(
    {
      [0x0400_0000 + (3 << 16) + (5 << 9) + 448]: { name: "PHYSICALUNI", type: 271, oper: 1 },
      79692224: { descr: "Bridge", type: 209, oper: 1 },
      [0x05c0_0000 + (3 << 16) + (5 << 9)]: { name: "ONT", type: 270, oper: 1 },
      1079377920: {
        name: "P2P",
        down: octets("00000014f46b0400"),
        up: octets("0000000000000007"),
        down32: 5,
        up32: 5,
      },
    },
    "637.61.1",
  );
  expect(counts).toEqual({ "ont 3/5 port 448": [null, null], "ont 3/5": [null, null], P2P: [90_000_000_000n, 7n] });
  expect(warnings.join()).toMatch(/internal interfaces .*: 1\./);
});

it("a BDCOM ONU is one port: its interface if that counts, and otherwise the sum of its Ethernet ports", async () => {
  const port = vendor("3320.101.12.2.1", { 15: 400n, 3: 40n });
  const { counts, ports } = await probe({
    11: { descr: "EPON0/1:1", down: 9n, up: 1n, oper: 1 },
    12: { descr: "EPON0/1:2", down: 0n, up: 0n, oper: 1, ...vendor("3320.101.10.1.1", { 26: 4 }) },
    13: { descr: "EPON0/1:3" },
    ...Object.fromEntries(["11.1", "12.1", "12.2", "13.1"].map((index) => [index, port])),
  });
  expect(counts).toEqual({ "EPON0/1:1": [9n, 1n], "EPON0/1:2": [800n, 80n], "EPON0/1:3": [400n, 40n] });
  expect(ports[1].status).toBe("down");
});

it("an Adtran TA5000 is read from its own tables where IF-MIB does not count", async () => {
  const counter32 = (value) => field(TAG.counter32, [value]);
  const { ports } = await probe({
    1: { name: "eth", down: 9n, up: 1n, ...vendor("664.5.70.15.3.13.1", { 4: 50n, 3: 5n }) },
    2: {
      name: "ont port",
      ...vendor("664.5.70.15.3.13.1", { 4: 60n, 3: 6n }),
      ...vendor("664.6.10000.76.1.1.3.2.1", { 10: 2 }),
    },
    3: {
      name: "vdsl",
      oper: 1,
      ...vendor("664.5.65.1", { "3.1.1.40": counter32(70), "3.1.1.44": counter32(7), "2.2.1.9": 5e7, "2.3.1.9": 1e7 }),
    },
  });
  expect(ports).toMatchObject([
    { downOctets: 9n },
    { downOctets: 60n, upOctets: 6n, status: "down" },
    { downOctets: 70n, upOctets: 7n, bits: 32, downSyncBps: 5e7, upSyncBps: 1e7 },
  ]);
});

it("a Zhone MXK's bridge is unmetered until its statistics are switched on", async () => {
  const bridge = (name, setting, down) => ({
    name,
    type: 209,
    ...vendor("5504.4.7", { "11.1.15": down, "11.1.14": down / 10n, "2.1.35": setting }),
  });
  const ont = { name: "ont 1", oper: 2, ...vendor("5504.5.14.1.7.1", { 1: field(TAG.text, [0x20, 0x08]) }) };
  const { counts, ports, summary } = await probe(
    { 1: bridge("on", 3, 500n), 2: bridge("off", 1, 0n), 3: ont },
    "5504.1.7.3",
  );
  expect(counts).toEqual({ on: [500n, 50n], off: [null, null], "ont 1": [null, null] });
  expect([ports[2].status, summary]).toEqual(["dyingGasp", expect.stringContaining("switched on")]);
});

describe("a C-Data OLT", () => {
  it("gives an EPON ONU the sum of its Ethernet ports, without its PON side", async () => {
    const row = (down) => vendor("17409.2.3.10.1.1", { 26: down, 4: down / 10n });
    const [pon, first, second] = [0x0100_0300, 0x0100_0301, 0x0100_0302];
    const rows = {
      [`${pon}.0.3`]: row(9000n),
      [`${first}.0.0`]: row(310n),
      [`${first}.0.1`]: row(100n),
      [`${first}.0.10`]: row(200n),
      [`${second}.0.0`]: row(50n),
    };
    expect((await probe(rows)).counts).toEqual({ "epon 1/0/3 onu 1": [300n, 30n], "epon 1/0/3 onu 2": [50n, 5n] });
  });

  it("gives a GPON ONU the sum of its GEM ports, and lists one that has none", async () => {
    const gem = vendor("17409.2.8.10.6.1", { 5: 100n, 6: 10n });
    const onu = vendor("17409.2.8.4.1.1", { 7: 1, 3: field(TAG.text, [...Buffer.from("CDAT"), 0x1a, 0, 0x3c, 0xff]) });
    const { counts, ports } = await probe({ 7: onu, 7.1: gem, 7.2: gem, 8: onu });
    expect(counts).toEqual({ "gpon onu 7": [200n, 20n], "gpon onu 8": [null, null] });
    expect(ports[0].serial).toBe("CDAT1A003CFF");
  });

  it("with PON ports only is said to have no ONU", async () => {
    expect((await probe(plainRows(1, { name: "pon0/0/1" }), 17409)).summary).toContain("No ONT or ONU was found");
  });
});
