import { createSocket } from "node:dgram";
import { once } from "node:events";
import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { columnBytes, Writer } from "../../../agent/snmp/library.ts";
import { compareOids } from "../../../agent/snmp/oid.ts";
import { Varbinds } from "../../../agent/snmp/varbinds.ts";
import { field, objectId, TAG } from "../../../cli/demo/simulator/ber.ts";
import { mibOf } from "../../../cli/demo/simulator/device.ts";
import { decodeRequest, ERROR, echo, encodeResponse, respond } from "../../../cli/demo/simulator/messages.ts";
import { compareArcs } from "../../../cli/demo/simulator/mib.ts";
import { faults, isIn, plainRows, readerFor, testDevice } from "../../support/devices.ts";

const counts = (readings) => readings.map(({ port, downOctets, upOctets }) => [port, downOctets, upOctets]);
const truth = (rows) => Object.values(rows).map(({ name, down, up }) => [name, down, up]);
/** A timeout short enough for a quick test, with enough retries for a busy machine. */
const SHORT_TIMEOUT = { timeout: "100ms", retries: 3 };

describe("OIDs", () => {
  const arc = fc.oneof(fc.nat(130), fc.integer({ min: 0, max: 2 ** 32 - 1 }));
  const arcs = fc.array(arc, { minLength: 1, maxLength: 4 });

  it("are ordered by their arcs, not as text", () => {
    const agrees = (a, b) => Math.sign(compareOids(a.join("."), b.join("."))) === Math.sign(compareArcs(a, b));
    fc.assert(fc.property(arcs, arcs, agrees), { seed: 1, numRuns: 3000 });
    expect(compareOids("1.2", "1.2.0")).toBeLessThan(0);
  });

  it("are written as BER has them", () => {
    const agrees = (tail) => {
      const writer = new Writer();
      writer.writeOID([1, 3, ...tail].join("."));
      return writer.buffer.equals(Buffer.from(objectId([1, 3, ...tail])));
    };
    fc.assert(fc.property(fc.array(arc, { maxLength: 20, size: "max" }), agrees), { seed: 4, numRuns: 1000 });
  });

  it("are read back whole, and as an index under their column", () => {
    const readsBack = (column, index) => {
      const [oid, rest] = [[1, 3, ...column].join("."), index.join(".")];
      const varbinds = new Varbinds(Buffer.from(field(0x30, [...objectId([1, 3, ...column, ...index]), 5, 0])), 0);
      const under = (prefix) => varbinds.indexUnder(0, columnBytes(prefix));
      expect([varbinds.oid(0), under(oid), under(`${oid}.${rest}`)]).toEqual([`${oid}.${rest}`, rest, undefined]);
    };
    fc.assert(fc.property(arcs, arcs, readsBack), { seed: 2, numRuns: 3000 });
  });
});

describe("a walk", () => {
  it("gives each row its own values, however the rows have changed since the last", async () => {
    const device = await testDevice({});
    const reader = readerFor(device);
    const all = Object.entries(plainRows(30));
    for (const rows of fc.sample(fc.subarray(all, { minLength: 1 }), { seed: 7, numRuns: 15 })) {
      for (const shown of [rows, rows, rows.slice(0, 1), all]) {
        device.rows = Object.fromEntries(shown);
        expect(counts((await reader.poll()).readings)).toEqual(truth(device.rows));
      }
    }
  });

  it.each([
    ["answers tooBig", faults.tooBig(484)],
    ["has room for less than a row", faults.tooBig(130)],
    ["drops replies above a size", faults.silentAbove(484)],
    ["cuts its datagrams short", faults.cutAt(484)],
    ["ends replies in mid-row", faults.short(10)],
    ["gives one value at a time", faults.short(2)],
    ["refuses GETBULK", faults.noBulk],
    ["drops every fifth request", faults.dropEvery(5)],
  ])("reads every row of a device that %s", async (_, fault) => {
    const device = await testDevice(plainRows(30), { fault });
    const reader = readerFor(device, SHORT_TIMEOUT);
    for (let polls = 0; polls < 2; polls++) {
      const { readings, fault } = await reader.poll();
      expect(fault).toBeNull();
      expect(counts(readings)).toEqual(truth(device.rows));
    }
  });

  it.each(["tooBig", "silentAbove"])("remembers the size that works (%s)", async (kind) => {
    let oversized = 0;
    const fault = (request, response) => {
      oversized += Number(encodeResponse(request, response).length > 484);
      return faults[kind](484)(request, response);
    };
    const reader = readerFor(await testDevice(plainRows(60), { fault }), SHORT_TIMEOUT);
    await reader.poll();
    expect(oversized).toBeGreaterThan(0);
    oversized = 0;
    expect((await reader.poll()).readings).toHaveLength(60);
    expect(oversized).toBe(0);
  });

  it("stays clear of a limit that only its longest replies pass", async () => {
    const device = await testDevice(plainRows(120, { down: 2n ** 63n, up: 2n ** 63n }));
    const reader = readerFor(device, SHORT_TIMEOUT);
    await reader.poll();
    let oversized = 0;
    device.fault = (request, response) => {
      const datagram = faults.silentAbove(1250)(request, response);
      oversized += Number(!datagram);
      return datagram;
    };
    await reader.poll();
    expect(oversized).toBeGreaterThan(0);
    oversized = 0;
    expect((await reader.poll()).readings).toHaveLength(120);
    expect(oversized).toBe(0);
  });

  it("reads the 32-bit counters of a device that answers an error for every 64-bit one", async () => {
    const fault = (request, response) => {
      const at = response.bindings.findIndex(({ arcs }) => isIn("down", arcs) || isIn("up", arcs));
      return encodeResponse(request, at < 0 ? response : echo(request, ERROR.general, 0));
    };
    const device = await testDevice(plainRows(5, { down32: 70, up32: 7 }), { fault });
    const { readings } = await readerFor(device).poll();
    expect(readings.map(({ bits, downOctets }) => [bits, downOctets])).toEqual(Array(5).fill([32, 70n]));
  });

  it("fills its datagrams without overfilling them, and never asks for over 64 values", async () => {
    const sizes = [];
    const fault = (request, response) => {
      sizes.push(encodeResponse(request, response).length);
      return encodeResponse(request, response);
    };
    const device = await testDevice(plainRows(240, { down: 2n ** 63n, up: 2n ** 63n }), { fault });
    const reader = readerFor(device);
    await reader.poll();
    sizes.length = 0;
    await reader.poll();
    expect(Math.min(...sizes.slice(0, -1))).toBeGreaterThan(1200);
    expect(Math.max(...sizes)).toBeLessThan(1450);
    expect(Math.max(...device.requests.map(({ asked, repeats }) => (asked.length - 1) * repeats))).toBeLessThan(65);
  });

  it.each(["name", "down"])("keeps the rows so far when the OIDs of %s cycle", async (key) => {
    const device = await testDevice(plainRows(40), { fault: faults.cycle(key, 25) });
    const { readings, fault } = await readerFor(device).poll();
    expect(counts(readings).filter(([, down]) => down !== null)).toEqual(truth(plainRows(25)));
    expect(fault.message).toMatch(/OIDs repeat/);
  });

  it("loses only the column in which the device meets an error", async () => {
    const failing = faults.past("oper", 10, (request) => encodeResponse(request, echo(request, ERROR.general, 0)));
    const { readings, fault } = await readerFor(await testDevice(plainRows(30), { fault: failing })).poll();
    expect(counts(readings)).toEqual(truth(plainRows(30)));
    expect([readings[0].status, readings[29].status, fault.kind]).toEqual(["up", null, "cell"]);
  });

  it("keeps what was read when the device stops answering partway", async () => {
    const device = await testDevice(plainRows(60));
    const reader = readerFor(device, SHORT_TIMEOUT);
    await reader.poll();
    let replies = 0;
    device.fault = (request, response) => (++replies > 2 ? undefined : encodeResponse(request, response));
    const { readings, fault } = await reader.poll();
    expect(readings.length).toBeGreaterThan(10);
    expect(counts(readings)).toEqual(truth(plainRows(readings.length)));
    expect(fault.kind).toBe("timeout");
  });

  it("stamps each row with the time and the uptime of its own reply", async () => {
    let ticks = 1_000_000;
    const device = await testDevice(plainRows(60), { latencyMs: 20, uptime: () => ++ticks });
    const { readings } = await readerFor(device).poll();
    const stamps = new Map(readings.map(({ timeMs, uptimeTicks }) => [timeMs, uptimeTicks]));
    expect(stamps.size).toBeGreaterThan(3);
    expect([...stamps.values()]).toEqual([...stamps.keys()].map((_, at) => readings[0].uptimeTicks + at));
  });

  it("stops at a restart, after which the indexes may mean other ports", async () => {
    const device = await testDevice(plainRows(60));
    const reader = readerFor(device);
    await reader.poll();
    device.fault = (request, response) => {
      Object.assign(device, { uptime: () => 300, rows: plainRows(60, { down: 7n }) });
      return encodeResponse(request, response);
    };
    const { readings, fault } = await reader.poll();
    expect(fault.kind).toBe("restarted");
    expect(readings.length).toBeGreaterThan(0);
    expect(counts(readings)).toEqual(truth(plainRows(readings.length)));
  });

  it("reads 32-bit counters over SNMPv1, up to the end of what the device has", async () => {
    const device = await testDevice(plainRows(5, { down32: 70, up32: 7 }));
    const { readings, fault } = await readerFor(device, { version: 1 }).poll();
    expect(fault).toBeNull();
    expect(readings.map(({ bits, downOctets }) => [bits, downOctets])).toEqual(Array(5).fill([32, 70n]));
    expect(device.requests.every(({ v1, repeats }) => v1 && repeats === 0)).toBe(true);
  });
});

describe("a counter", () => {
  it.each([
    ["Counter32 without its leading zero", "32", [0xc3, 0x50], 50_000n],
    ["Counter32 of four bytes without its leading zero", "32", [0xff, 0xff, 0xc3, 0x50], 4_294_951_760n],
    ["Counter32 of all ones", "32", [0, 0xff, 0xff, 0xff, 0xff], null],
    ["Counter64 of one byte", "", [0xfe], 254n],
    ["Counter64 above 2^53", "", [0x20, 0, 0, 0, 0, 0, 1], 2n ** 53n + 1n],
    ["Counter64 of nine bytes", "", [0, ...Array(7).fill(0xff), 0xfe], 2n ** 64n - 2n],
    ["Counter64 of all ones", "", [0, ...Array(8).fill(0xff)], null],
    ["Counter64 that is too long", "", Array(10).fill(1), null],
  ])("is read from a %s", async (_, width, bytes, octets) => {
    const value = field(width ? TAG.counter32 : TAG.counter64, bytes);
    const device = await testDevice({ 1: { name: "p", [`down${width}`]: value, [`up${width}`]: 5 } });
    expect((await readerFor(device).poll()).ports.p).toMatchObject({ downOctets: octets, upOctets: 5n });
  });
});

describe("a reply", () => {
  /** A device whose replies are sent by the `send` callback. */
  async function rawDevice(send) {
    const mibWith = (downOctets) => mibOf({ kind: "switch", ports: 2, read: () => ({ downOctets, upOctets: 1n }) });
    const [socket, other] = [createSocket("udp4").bind(0, "127.0.0.1"), createSocket("udp4").bind(0, "127.0.0.1")];
    await Promise.all([once(socket, "listening"), once(other, "listening")]);
    onTestFinished(() => void [socket.close(), other.close()]);
    socket.on("message", (datagram, { port, address }) => {
      const request = decodeRequest(datagram);
      const answer = (octets, change) => encodeResponse({ ...request, ...change }, respond(mibWith(octets), request));
      send({
        answer,
        reply: (bytes) => socket.send(bytes, port, address),
        stray: (bytes) => other.send(bytes, port, address),
      });
    });
    return { address: `127.0.0.1:${socket.address().port}` };
  }

  it("from another socket is ignored", async () => {
    const device = await rawDevice(({ answer, reply, stray }) => {
      stray(answer(666n));
      reply(answer(5n));
    });
    expect((await readerFor(device).poll()).readings.map((reading) => reading.downOctets)).toEqual([5n, 5n]);
  });

  it("that is damaged is ignored in favor of the valid one after it", async () => {
    const junk = fc.sample(fc.uint8Array({ minLength: 1, maxLength: 40 }), { seed: 3, numRuns: 20 });
    const device = await rawDevice(({ answer, reply }) => {
      for (const bytes of junk) reply(Buffer.from(field(TAG.sequence, [2, 1, 1, ...bytes])));
      reply(answer(666n).subarray(0, 45));
      reply(answer(5n));
    });
    expect((await readerFor(device).poll()).readings.map((reading) => reading.downOctets)).toEqual([5n, 5n]);
  });

  it("under another community is refused without quoting either", async () => {
    const device = await rawDevice(({ answer, reply }) => reply(answer(5n, { community: "theirs" })));
    const { readings, fault } = await readerFor(device, { community: "ours-only" }).poll();
    expect([readings, fault.message]).toEqual([[], "the reply does not match the request"]);
  });
});
