import { describe, expect, it } from "vitest";
import { probeDevice } from "../../../agent/polling/probe.ts";
import { loadCatalog } from "../../../agent/profiles/catalog.ts";
import { plainRows, pollingSettings, testDevice } from "../../support/devices.ts";

const PRIVATE = "1.3.6.1.4.1";
const GPON = `${PRIVATE}.2011.6.128.1.1`;
const ONES = 2 ** 32 - 1;
const OWN = "description: Our own\nevidence: A test.\n";

async function probe(rows, keys = {}, more = {}, files = {}) {
  const settings = pollingSettings([{ address: (await testDevice(rows)).address, ...keys }], more, files);
  const found = await probeDevice(settings, settings.devices[0]);
  return { ...found, used: found.profiles.map(({ name }) => name).sort() };
}

describe("a Huawei chassis", () => {
  const at = (base, slot, port, channel = 0) => base + slot * 8192 + port * 64 + channel;
  const line = (kind, down32) => ({ descr: `Huawei-MA5600-V800R009-${kind}`, down32, up32: down32, oper: 1 });
  const ont = (status, cause) => ({
    [`${GPON}.4.23.1.3`]: 3n,
    [`${GPON}.4.23.1.4`]: 4n,
    [`${GPON}.2.46.1.15`]: status,
    [`${GPON}.2.46.1.24`]: cause,
  });
  const rows = {
    128: { descr: "InLoopBack0", down32: 0, up32: 0, oper: 1 },
    [at(0x0c00_0000, 2, 63)]: line("ADSL", 10),
    [at(0xf600_0000, 2, 63, 1)]: { ...line("ADSL-Channel", ONES), adslDown: 8e6, adslUp: 1e6 },
    [at(0xf600_0000, 2, 63, 2)]: { ...line("ADSL-Channel", 10), adslDown: 0, adslUp: 0 },
    [at(0xf800_0000, 3, 0)]: line("VDSL", 20),
    [`${0xfa00_0000 + 5 * 8192 + 2 * 256}.7`]: ont(1, 13),
    [`${0xfa00_0000 + 5 * 8192 + 2 * 256}.8`]: ont(2, 13),
    [`${0xfa00_0000 + 5 * 8192 + 2 * 256}.9`]: ont(2, 1),
  };

  it("with DSL and PON cards gives one port for each line and each ONT", async () => {
    const { ports, used } = await probe(rows);
    expect(used).toEqual(["huawei-dsl", "huawei-gpon"]);
    expect(Object.fromEntries(ports.map((p) => [p.port, [p.downOctets, p.status, p.downSyncBps]]))).toEqual({
      InLoopBack0: [0n, "up", null],
      "adsl 0/2/63": [10n, "up", 8e6],
      "vdsl 0/3/0": [20n, "up", null],
      "gpon 0/5/2 ont 7": [4n, "up", null],
      "gpon 0/5/2 ont 8": [4n, "dyingGasp", null],
      "gpon 0/5/2 ont 9": [4n, "down", null],
    });
  });

  it("is read by only the profile that its settings name", async () => {
    expect((await probe(rows, { profile: "huawei-gpon" })).ports).toHaveLength(3);
  });

  it("is not seen in another maker's device with the same indexes", async () => {
    const { used, ports } = await probe({ 201326592: { descr: "ge 1", down32: 1, up32: 1 } });
    expect([used, ports[0].port]).toEqual([["standard"], "ge 1"]);
  });
});

describe("an unverified profile", () => {
  it.each([
    ["huawei-epon", "2011.6.128.1.1.4.42.1.3", "2011.6.128.1.1.4.42.1.22", {}, "epon 5", null],
    [
      "zte-gpon",
      "3902.1082.500.4.2.2.2.1.1",
      "3902.1082.500.4.2.2.2.1.44",
      { "3902.1082.500.10.2.3.8.1.4": 4 },
      "onu 5",
      "up",
    ],
    ["bdcom-epon", "3320.101.12.2.1.3", "3320.101.12.2.1.15", { "3320.101.10.1.1.26": 3 }, "5", "up"],
  ])("is detected and warned of: %s", async (name, up, down, more, port, status) => {
    const cells = Object.entries({ [up]: 1n, [down]: 9n, ...more }).map(([oid, value]) => [`${PRIVATE}.${oid}`, value]);
    const { used, ports, warnings } = await probe({ 5: Object.fromEntries(cells) });
    expect(used).toEqual([name]);
    expect(ports).toMatchObject([{ port, status, downOctets: 9n, upOctets: 1n }]);
    expect(warnings[0]).toContain(`The ${name} profile is unverified`);
  });
});

describe("an operator's profile", () => {
  it("is detected beside the shipped ones", async () => {
    const table = `${PRIVATE}.32473.9`;
    const profile = `${OWN}counters: {down: ${table}.1, up: ${table}.2}\nnames: [${table}.3]\nname_prefix: ont\nlayer: atm`;
    const rows = { ...plainRows(1), 4.4: { [`${table}.1`]: 9n, [`${table}.2`]: 1n, [`${table}.3`]: "ABCD01" } };
    const { ports, warnings } = await probe(rows, {}, { profiles: ["own/olt.yaml"] }, { "own/olt.yaml": profile });
    expect(ports.map(({ port }) => port)).toEqual(["ont ABCD01", "p1"]);
    expect(warnings.join()).toMatch(/counts ATM cells/);
  });

  it("can swap the ends of a DSL MIB and invert the counters, on just the devices that name it", async () => {
    const files = { "swap.yaml": `${OWN}extends: standard\nswap_sync: [vdsl2]\ninverted: yes` };
    const rows = { ...plainRows(1), 1.1: { vdsl2: 10 }, 1.2: { vdsl2: 90 } };
    const named = await probe(rows, { profile: "swap.yaml" }, {}, files);
    expect(named.ports).toMatchObject([{ downSyncBps: 90, upSyncBps: 10, downOctets: 1n }]);
    expect((await probe(rows, {}, { profiles: ["swap.yaml"] }, files)).used).toEqual(["standard"]);
  });

  it.each([
    ["counters: {down: ifOutOctets, up: 1.3.6.1}", /bad.yaml:3: counters.down: "ifOutOctets" is not an OID/],
    ["layer: atm", /names no counters/],
    ["extends: bad", /extends itself/],
    ["extends: nothing", /no profile "nothing".*huawei-dsl/],
    ["extends: standard\nswap_sync: [gfast]", /swap_sync names "gfast"/],
    ["extends: standard\nindexes: [{base: 0, bits: {slot: 8-15, port: 0-7}, name: 'dsl {port}'}]", /name of its own/],
    ["extends: standard\ndetect: {column: 1.3.6.1, matches: '('}", /regular expression/],
  ])("is refused when it says %j", (body, message) => {
    const settings = pollingSettings([], { profiles: "bad.yaml" }, { "bad.yaml": OWN + body });
    expect(() => loadCatalog(settings)).toThrow(message);
  });
});
