import { describe, expect, it } from "vitest";
import { createLineHealthReader } from "../../../agent/polling/line-health.ts";
import { signed } from "../../../cli/demo/simulator/ber.ts";
import { encodeResponse } from "../../../cli/demo/simulator/messages.ts";
import { isIn, plainRows, pollingSettings, readerFor, startPoller, testDevice, vendor } from "../../support/devices.ts";
import { eventually } from "../../support/processes.ts";

const DSL = "1.3.6.1.2.1.10";
const dsl = (cells) =>
  Object.fromEntries(Object.entries(cells).map(([arcs, value]) => [`${DSL}.${arcs}`, signed(value)]));
const ADSL = dsl({
  "94.1.1.3.1.4": 61,
  "94.1.1.2.1.4": -15,
  "94.1.1.3.1.5": 305,
  "94.1.1.2.1.5": 170,
  "94.1.1.2.1.8": 9e6,
  "94.1.1.3.1.8": 1e6,
  "94.1.1.6.1.6": 4,
});

async function healthOf(rows, enterprise) {
  const reader = readerFor(await testDevice(rows, { enterprise }));
  await reader.poll();
  const health = createLineHealthReader(reader, async () => {});
  const { readings, fault } = await health.readRound();
  expect(fault).toBeNull();
  return readings;
}

const figures = (each) => [
  each.downMarginDb,
  each.upMarginDb,
  each.downAttenuationDb,
  each.upAttenuationDb,
  each.downAttainableBps,
  each.upAttainableBps,
  each.retrains,
];

describe("a DSL line's health", () => {
  const [line] = Object.values(plainRows(1));
  it.each([
    ["the ADSL MIB", { 1: { ...line, ...ADSL } }, [6.1, -1.5, 30.5, 17, 9e6, 1e6, 4]],
    [
      "the VDSL MIB, in quarters of a dB and kbit/s",
      {
        1: line,
        1.1: dsl({ "97.1.1.2.1.5": 30, "97.1.1.2.1.6": 41, "97.1.1.2.1.9": 50_000, "97.1.1.4.1.10": 2 }),
        1.2: dsl({ "97.1.1.2.1.5": 25, "97.1.1.2.1.6": 80, "97.1.1.2.1.9": 9000 }),
      },
      [6.25, 7.5, 20, 10.25, 5e7, 9e6, 2],
    ],
    [
      "the ADSL2 MIB, without its codes for no value",
      {
        1: {
          ...line,
          ...dsl({
            "238.1.1.1.1.18": 90,
            "238.1.1.1.1.19": 2_147_483_646,
            "238.1.1.1.1.14": 200,
            "238.1.1.1.1.20": 2e7,
            "238.1.4.1.2.1.7": 0,
          }),
        },
      },
      [9, undefined, 20, undefined, 2e7, undefined, 0],
    ],
    [
      "the VDSL2 MIB's bands, and not from zeros in the ADSL MIB",
      {
        1: {
          ...line,
          ...dsl({
            "94.1.1.3.1.4": 0,
            "94.1.1.2.1.8": 0,
            "251.1.1.1.1.20": 9e7,
            "251.1.1.1.1.21": 3e7,
            "251.1.4.1.2.1.11": 1,
          }),
        },
        1.1: dsl({ "251.1.1.2.1.4": 70, "251.1.1.2.1.2": 2_147_483_647 }),
        1.2: dsl({ "251.1.1.2.1.4": 80, "251.1.1.2.1.2": 2_147_483_647 }),
        1.4: dsl({ "251.1.1.2.1.2": 120 }),
        1.5: dsl({ "251.1.1.2.1.2": 190 }),
      },
      [8, 7, 12, 19, 9e7, 3e7, 1],
    ],
    [
      "the line below a channel that is the port",
      { 1: line, 9: ADSL, 1.9: { stack: 1 } },
      [6.1, -1.5, 30.5, 17, 9e6, 1e6, 4],
    ],
    [
      "only the retrains of a line that is down",
      { 1: { ...line, ...ADSL, oper: 2 } },
      [...Array(6).fill(undefined), 4],
    ],
  ])("comes from %s", async (_, rows, expected) => {
    expect(figures((await healthOf(rows))[0])).toEqual(expected);
  });
});

describe("an ONT's receive power", () => {
  it.each([
    [
      "Huawei",
      2011,
      { "4194304000.1": vendor("2011.6.128.1.1", { "4.23.1.3": 1n, "4.23.1.4": 1n, "2.51.1.4": signed(-2150) }) },
      -21.5,
    ],
    [
      "Huawei, with no value",
      2011,
      { "4194304000.1": vendor("2011.6.128.1.1", { "4.23.1.3": 1n, "4.23.1.4": 1n, "2.51.1.4": 2_147_483_647 }) },
      undefined,
    ],
    [
      "Calix EXA, by ONT number",
      "6321.1.2.2.5.3",
      { 100001: { name: "Ont 48/g1", oper: 1 }, 48: vendor("6321.1.2.2.2.1.10.1.1", { 6: signed(-10_000) }) },
      -20,
    ],
    [
      "Calix AXOS, by ONT id and in mW",
      "6321.1.2.4.1.1",
      { 1000001: { name: "5000/x1", oper: 1 }, 2000001: vendor("6321.1.2.4.2.6.1.1", { 2: "5000", 6: 89 }) },
      -20.51,
    ],
    [
      "C-Data, under a longer index",
      17409,
      { 7: vendor("17409.2.8.4.1.1", { 7: 1 }), "7.0.0": vendor("17409.2.8.4.4.1", { 4: signed(-1900) }) },
      -19,
    ],
    [
      "Adtran, with no value",
      "664.1.747",
      { 7: { name: "ont", oper: 1, ...vendor("664.6.10000.76.1.1.3.1.1", { 32: signed(-9999) }) } },
      undefined,
    ],
  ])("is read on %s", async (_, enterprise, rows, dbm) => {
    expect((await healthOf(rows, enterprise))[0]?.receivePowerDbm).toBe(dbm);
  });
});

describe("the poller", () => {
  const isHealth = ({ asked }) => asked.some(({ arcs }) => isIn(`${DSL}.94.1.1.3.1.4`, arcs));
  const everySecond = { poll: { every: "1s" } };

  it("sends line health apart from the polls, and reads it again only when it is due", async () => {
    const device = await testDevice(plainRows(2, { ...ADSL, lastChange: 500 }));
    const { polls, health } = await startPoller(pollingSettings([device], everySecond));
    await eventually(() => expect(polls.length).toBeGreaterThan(3));
    expect(health).toMatchObject([
      { port: "p1", status: "up", downMarginDb: 6.1, lastChangeTicks: 500 },
      { port: "p2" },
    ]);
  });

  it.each([
    [{}, { line_health: "off" }],
    [{ line_health: "no" }, { line_health: "1s" }],
  ])("asks for none when it is turned off: %j, %j", async (keys, site) => {
    const device = await testDevice(plainRows(2, ADSL));
    const { polls } = await startPoller(
      pollingSettings([{ address: device.address, ...keys }], { ...everySecond, ...site }),
    );
    await eventually(() => expect(polls.length).toBeGreaterThan(1));
    expect(device.requests.filter(isHealth)).toEqual([]);
  });

  it("goes on polling while a request for line health waits for its reply", async () => {
    const fault = (request, response) => (isHealth(request) ? undefined : encodeResponse(request, response));
    const device = await testDevice(plainRows(2, ADSL), { fault });
    const { polls } = await startPoller(pollingSettings([{ address: device.address, timeout: "1m" }], everySecond));
    await eventually(() => expect(device.requests.some(isHealth)).toBe(true));
    const before = polls.length;
    await eventually(() => expect(polls.length).toBeGreaterThan(before + 1));
    expect([device.requests.filter(isHealth).length, new Set(polls.map(({ outcome }) => outcome))]).toEqual([
      1,
      new Set(["complete"]),
    ]);
  });

  it("refuses a pace that is not a time", () => {
    expect(() => pollingSettings([], { line_health: "often" })).toThrow(/line_health: "often" .* Write off, or a time/);
  });
});
