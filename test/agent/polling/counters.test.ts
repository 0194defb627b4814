import { describe, expect, it } from "vitest";
import { isIn, plainRows, readerFor, testDevice } from "../../support/devices.ts";

/** Polls a port once for each state, and gives the width of each reading. */
async function widths(states) {
  const device = await testDevice({});
  const reader = readerFor(device);
  const found = [];
  for (const state of states) {
    device.rows = { 1: { name: "p", oper: 1, ...state } };
    found.push((await reader.poll()).ports.p.bits);
  }
  return found;
}

const series = (length, state) => Array.from({ length }, (_, at) => state(at + 1));
const sound = (n) => ({ down: BigInt(n) * 100n, up: BigInt(n), down32: n * 100, up32: n });

describe("64-bit counters", () => {
  it.each([
    ["both directions", { down: 77n, up: 77n }],
    ["one direction", { down: 77n }],
    ["one direction, at all ones", { up: 2n ** 32n - 1n }],
  ])("that stand still in %s give way to the 32-bit ones", async (_, stuck) => {
    expect(await widths(series(6, (n) => ({ ...sound(n), ...stuck })))).toEqual([64, 64, 64, 32, 32, 32]);
  });

  it("that have never counted in one direction are not used at all", async () => {
    expect(await widths(series(2, (n) => ({ ...sound(n), down: 0n })))).toEqual([32, 32]);
  });

  it("are kept on a port that is idle, or that only sends", async () => {
    const states = [...series(8, () => sound(1)), ...series(8, (n) => ({ ...sound(n), up: 1n, up32: 1 }))];
    expect(new Set(await widths(states))).toEqual(new Set([64]));
  });

  it("are kept if they lag behind the 32-bit ones for one poll", async () => {
    const states = series(16, (n) => ({ ...sound(n), down: sound(n - (n % 2)).down + 1n }));
    expect(new Set(await widths(states))).toEqual(new Set([64]));
  });

  it("are used again once they have moved for twelve polls", async () => {
    const found = await widths([{ ...sound(1), down: 0n }, ...series(14, (n) => sound(n + 1))]);
    expect([found[10], found.at(-1)]).toEqual([32, 64]);
  });
});

describe("packet counters", () => {
  const packets = { downPackets: 30, upPackets: 20 };
  const narrow = { name: "narrow", down32: 5, up32: 5, ...packets };

  it("are read for the ports on 32 bits, and for no other", async () => {
    const device = await testDevice({ ...plainRows(8, packets), 9: narrow });
    const { ports } = await readerFor(device).poll();
    expect([ports.narrow, "downPackets" in ports.p1]).toMatchObject([packets, false]);
    const asked = device.requests.flatMap(({ asked }) => asked).filter(({ arcs }) => isIn("downPackets", arcs));
    expect(asked.map(({ arcs }) => arcs.slice(10))).toEqual([[], [9]]);
  });

  it("come in the same reply as the octets where most ports need them, and are swapped with them", async () => {
    const device = await testDevice({ 1: narrow });
    const reader = readerFor(device, { inverted: "yes" });
    await reader.poll();
    device.requests.length = 0;
    expect((await reader.poll()).ports.narrow).toMatchObject({ downPackets: 20, upPackets: 30 });
    expect(device.requests).toHaveLength(1);
  });
});
