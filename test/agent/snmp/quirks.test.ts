import { describe, expect, it } from "vitest";
import { probeDevice } from "../../../agent/polling/probe.ts";
import { field, TAG } from "../../../cli/demo/simulator/ber.ts";
import { ERROR, echo, encodeResponse } from "../../../cli/demo/simulator/messages.ts";
import { faults, isIn, oidOf, plainRows, pollingSettings, readerFor, testDevice } from "../../support/devices.ts";
import { successors } from "../../support/walks.ts";

const counts = (readings) => readings.map(({ port, downOctets, upOctets }) => [port, downOctets, upOctets]);
const truth = (rows) => Object.values(rows).map(({ name, down, up }) => [name, down, up]);
const SHORT_TIMEOUT = { timeout: "100ms", retries: 3 };
const cell = (key, index) => (arcs) => arcs.join(".") === `${oidOf(key)}.${index}`;
const notesOf = (reader) => [...reader.notes().values()].join(" ");

/** The fewest requests that any of several polls makes, so that a poll which retries a bad cell is not counted. */
async function requestsPerPoll(device, reader) {
  const made = [];
  for (let polls = 0; polls < 4; polls++) {
    device.requests.length = 0;
    await reader.poll();
    made.push(device.requests.length);
  }
  return Math.min(...made);
}

describe("an error in one cell", () => {
  it.each([
    [1, "names the cell"],
    [3, "names the cell"],
    [24, "names the cell"],
    [3, "names no cell"],
    [3, "names the wrong cell"],
  ])("loses only that cell, in row %i, if the error %s", async (row, how) => {
    const errorAt = { "names the cell": undefined, "names no cell": 0, "names the wrong cell": 2 }[how];
    const device = await testDevice(plainRows(24), { fault: faults.errorAt(cell("down", row), errorAt) });
    const reader = readerFor(device);
    for (let polls = 0; polls < 3; polls++) {
      const { readings, fault } = await reader.poll();
      expect(counts(readings)).toEqual(truth({ ...device.rows, [row]: { ...device.rows[row], down: null } }));
      expect(fault.message).toBe(`${oidOf("down")}.${row} could not be read (the device answered GeneralError)`);
    }
    expect(await requestsPerPoll(device, reader)).toBeLessThan(8);
    expect(notesOf(reader)).not.toContain("GETBULK");
  });

  it("leaves the port its 32-bit counters", async () => {
    const device = await testDevice(plainRows(5, { down32: 70, up32: 7 }), { fault: faults.errorAt(cell("up", 3)) });
    const { readings } = await readerFor(device).poll();
    expect(readings.map(({ bits }) => bits)).toEqual([64, 64, 32, 64, 64]);
  });

  it.each([
    ["far apart", ["5", "70000", "4194304000", "4194304256"]],
    ["of two arcs", ["4.1", "4.9", "800.0", "800.5"]],
    ["that are strings", ["3.65.66.67", "3.65.90.1", "3.66.1.1", "3.66.1.2"]],
  ])("loses only its row when every column fails there, with indexes %s", async (_, indexes) => {
    const all = Object.values(plainRows(4)).map((row, at) => [indexes[at], row]);
    for (const bad of indexes) {
      const isBad = (arcs) => ["name", "down", "up", "oper"].some((key) => cell(key, bad)(arcs));
      const device = await testDevice(Object.fromEntries(all), { fault: faults.errorAt(isBad) });
      const { names, fault } = await readerFor(device).poll();
      expect(Object.keys(names).sort()).toEqual(indexes.filter((index) => index !== bad).sort());
      expect(fault.kind).toBe("cell");
    }
  });

  it("is read again once it has gone", async () => {
    const isBad = (arcs) => arcs.length > 10 && arcs.at(-1) === 3;
    const device = await testDevice(plainRows(6), { fault: faults.errorAt(isBad) });
    const reader = readerFor(device);
    for (let polls = 0; polls < 20; polls++) await reader.poll();
    device.fault = faults.none;
    for (let polls = 0; polls < 8; polls++) await reader.poll();
    const { readings, fault } = await reader.poll();
    expect([counts(readings), fault]).toEqual([truth(device.rows), null]);
  });

  it("does not rename the port whose name it hides", async () => {
    const rows = { ...plainRows(4), 3: { ...plainRows(3)[3], descr: "third" } };
    const device = await testDevice(rows);
    const reader = readerFor(device);
    await reader.poll();
    device.fault = faults.errorAt(cell("name", 3));
    for (let polls = 0; polls < 3; polls++) expect(counts((await reader.poll()).readings)).toEqual(truth(rows));
  });

  it("costs only the uptime when it is there", async () => {
    const device = await testDevice(plainRows(24), { fault: faults.errorAt(cell("1.3.6.1.2.1.1.3", 0)) });
    const reader = readerFor(device);
    const { readings } = await reader.poll();
    expect([counts(readings), readings[0].uptimeTicks]).toEqual([truth(device.rows), null]);
    expect(notesOf(reader)).toContain("uptime");
  });
});

describe("a value that cannot be decoded", () => {
  it.each([
    ["an unknown type", field(0x4f, [1, 2])],
    ["an empty Counter32", field(TAG.counter32, [])],
    ["a Counter32 of twelve bytes", field(TAG.counter32, Array(12).fill(7))],
    ["an IpAddress of three bytes", field(0x40, [1, 2, 3])],
    ["a NULL with a body", field(5, [0x30, 0])],
    ["a length shorter than its bytes", [TAG.counter64, 1, 9, 9, 9]],
    ["a length longer than its bytes", [TAG.counter64, 6, 9]],
    ["no value at all", []],
  ])("loses only its cell, and costs no request: %s", async (_, down) => {
    const sound = await testDevice(plainRows(24));
    const device = await testDevice({ ...plainRows(24), 3: { ...plainRows(3)[3], down } });
    const reader = readerFor(device);
    const { readings, fault } = await reader.poll();
    expect(counts(readings)).toEqual(truth({ ...device.rows, 3: { ...device.rows[3], down: null } }));
    expect(fault.message).toContain(`${oidOf("down")}.3 could not be read`);
    expect(await requestsPerPoll(device, reader)).toBe(await requestsPerPoll(sound, readerFor(sound)));
  });
});

describe("a hole at which a walk leaves the column", () => {
  it.each([1, 3, 23])("in row %i hides no later row", async (hole) => {
    const rows = { ...plainRows(24), [hole]: { name: `p${hole}`, oper: 2 } };
    const device = await testDevice(rows);
    const isHidden = (arcs) => (isIn("down", arcs) || isIn("up", arcs)) && arcs.at(-1) > hole;
    device.fault = successors(device, (all) => all.filter(({ arcs }) => !isHidden(arcs)));
    const reader = readerFor(device);
    for (let polls = 0; polls < 3; polls++) {
      const { readings, fault } = await reader.poll();
      expect([counts(readings), fault]).toEqual([truth(rows).filter(([, down]) => down), null]);
    }
    expect(notesOf(reader)).toContain("fetched with GET");
  });

  it("is not looked for at every poll on a device that merely lacks rows", async () => {
    const bare = Array.from({ length: 200 }, (_, at) => [100 + at, { name: `ont ${at}`, oper: 1 }]);
    const device = await testDevice({ ...plainRows(4), ...Object.fromEntries(bare) });
    const reader = readerFor(device);
    await reader.poll();
    device.requests.length = 0;
    await reader.poll();
    expect(device.requests.filter(({ type }) => type === 0xa0)).toEqual([]);
  });
});

describe("rows out of order", () => {
  it.each([
    ["a block of rows early", (row) => (row > 20 ? 4 + row / 100 : row)],
    ["every row backwards", (row) => -row],
  ])("are all read, with %s", async (_, place) => {
    const device = await testDevice(plainRows(24));
    const column = ({ arcs }) => arcs.slice(0, -1).join(".");
    const byPlace = (a, b) => (column(a) === column(b) ? place(a.arcs.at(-1)) - place(b.arcs.at(-1)) : 0);
    device.fault = successors(device, (all) => all.toSorted(byPlace));
    const reader = readerFor(device);
    for (let polls = 0; polls < 2; polls++) {
      const { readings, fault } = await reader.poll();
      expect([counts(readings), fault]).toEqual([truth(device.rows), null]);
    }
    expect(notesOf(reader)).toContain("out of order");
  });
});

describe("a broken GETBULK", () => {
  const endOfMib = ({ arcs }) => ({ arcs, value: field(TAG.endOfMib, []) });
  const changing = (change) => (request, response) =>
    encodeResponse(request, { ...response, bindings: change(response.bindings, request) });

  it.each([
    ["is ignored", () => undefined],
    ["gets an error", (request) => encodeResponse(request, echo(request, ERROR.general, 1))],
    ["gets an empty reply", changing(() => [])],
    ["ends the MIB at once", changing((_, { asked }) => asked.map(endOfMib))],
    [
      "repeats its first row",
      changing((all, { asked }) => [...all.slice(0, asked.length), ...all.slice(1, asked.length)]),
    ],
    [
      "lists one column after another",
      changing(([uptime, ...rest], { asked }) => {
        const columnOf = (binding) => rest.indexOf(binding) % (asked.length - 1);
        return [uptime, ...rest.toSorted((a, b) => columnOf(a) - columnOf(b))];
      }),
    ],
  ])("that %s is replaced by GETNEXT, and not tried again", async (_, broken) => {
    const fault = (request, response) => (request.repeats ? broken : encodeResponse)(request, response);
    const device = await testDevice(plainRows(40), { fault });
    const reader = readerFor(device, SHORT_TIMEOUT);
    expect(counts((await reader.poll()).readings)).toEqual(truth(device.rows));
    device.requests.length = 0;
    expect(counts((await reader.poll()).readings)).toEqual(truth(device.rows));
    expect(device.requests.filter(({ repeats }) => repeats > 0)).toEqual([]);
    expect(device.requests.length).toBeLessThan(45);
    expect(notesOf(reader)).toContain("GETNEXT");
  });
});

describe("counters in strings", () => {
  const bytes = (hex) => field(TAG.text, [...Buffer.from(hex, "hex")]);
  const profile = (encoding) => ({
    "own.yaml": `description: x\nevidence: x\nextends: standard\nencoding: ${encoding}`,
  });

  it.each([
    ["digits", "90000000000", undefined, 90_000_000_000n],
    ["eight digits", "12345678", undefined, 12_345_678n],
    ["padded digits", " 42\0", "decimal", 42n],
    ["eight bytes", bytes("00000014f46b0400"), undefined, 90_000_000_000n],
    ["eight bytes of all ones", bytes("ffffffffffffffff"), undefined, null],
    ["bytes that look like digits", "12345", "binary", 0x31_3233_3435n],
    ["a word of eight letters", "disabled", undefined, null],
    ["a negative number", "-1", "decimal", null],
    ["a number with a unit", "12 MB", "decimal", null],
    ["a number past 64 bits", "18446744073709551616", "decimal", null],
    ["nothing", "", "decimal", null],
  ])("are read from %s", async (_, down, encoding, downOctets) => {
    const device = await testDevice({ 1: { name: "p", down, up: 5n } });
    const reader = encoding ? readerFor(device, { profile: "own.yaml" }, {}, profile(encoding)) : readerFor(device);
    expect((await reader.poll()).ports.p).toMatchObject({ downOctets, bits: 64 });
  });

  it("have 32 bits in the 32-bit columns", async () => {
    const device = await testDevice({ 1: { name: "p", down32: "70", up32: bytes("80000001") } });
    expect((await readerFor(device).poll()).ports.p).toMatchObject({
      downOctets: 70n,
      upOctets: 2n ** 31n + 1n,
      bits: 32,
    });
  });
});

describe("a reply from another address", () => {
  const probe = async (keys) => {
    const { address } = await testDevice(plainRows(3), { replyFrom: "127.0.0.2" });
    const settings = pollingSettings([{ address, ...SHORT_TIMEOUT, ...keys }]);
    return probeDevice(settings, settings.devices[0]);
  };

  it("is read if `reply_from` lists the address", async () => {
    expect((await probe({ reply_from: "127.0.0.2" })).ports).toHaveLength(3);
  });

  it.each([[{}], [{ reply_from: ["127.0.0.3"] }]])("is otherwise refused, with the remedy: %j", async (keys) => {
    await expect(probe(keys)).rejects.toThrow(/came from 127\.0\.0\.2:.*`reply_from`/);
  });

  it("cannot be allowed with a port", () => {
    expect(() => pollingSettings([{ address: "127.0.0.1", reply_from: "127.0.0.2:161" }])).toThrow(/not an IP address/);
  });
});
