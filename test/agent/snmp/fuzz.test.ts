import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { snmp, takingVarbinds } from "../../../agent/snmp/library.ts";
import { SocketProxy } from "../../../agent/snmp/socket.ts";
import { validateDatagram } from "../../../agent/snmp/validate-datagram.ts";
import { Varbinds } from "../../../agent/snmp/varbinds.ts";
import { field, TAG, unsigned } from "../../../cli/demo/simulator/ber.ts";
import { decodeRequest, ERROR, echo, encodeResponse } from "../../../cli/demo/simulator/messages.ts";
import { faults, oidOf, readerFor, testDevice } from "../../support/devices.ts";
import { successors } from "../../support/walks.ts";

const bytes = (maxLength) => fc.array(fc.nat(255), { maxLength });

describe("the datagram decoder", () => {
  /** Asks for three cells, and gives the values that are read from the reply that `build` returns. */
  function decodeReply(build) {
    let [request, values] = [];
    const proxy = new SocketProxy((datagram) => (request = decodeRequest(datagram)));
    const session = snmp.createSession("127.0.0.1", "c", { dgramModule: proxy.dgramModule, version: snmp.Version2c });
    session.on("error", () => {});
    session.get(["1.3.6.1.1", "1.3.6.1.2", "1.3.6.1.3"], () => {});
    const datagram = build(request);
    if (validateDatagram(datagram, { version: "2c" }) === "valid") {
      const take = ({ bytes, start }) => {
        const varbinds = new Varbinds(bytes, start);
        values = Array.from({ length: varbinds.length }, (_, at) => varbinds.value(at));
      };
      takingVarbinds(take, () => proxy.emit("message", datagram));
    }
    session.cancelRequests(new Error("done"));
    return values;
  }
  const replyWith = (request, middle) => {
    const values = [unsigned(TAG.counter64, 2n ** 60n), middle, unsigned(TAG.counter32, 77)];
    return encodeResponse(request, {
      error: 0,
      errorAt: 0,
      bindings: request.asked.map(({ arcs }, at) => ({ arcs, value: values[at] })),
    });
  };

  it("reads the values on both sides of any bytes", () => {
    const tagged = fc.tuple(fc.constantFrom(...Object.values(TAG), 1, 3, 5, 0x40, 0x44), bytes(14));
    const middle = fc.oneof(
      bytes(14),
      tagged.map(([tag, body]) => field(tag, body)),
      tagged.map(([tag, body]) => [tag, ...body]),
    );
    fc.assert(
      fc.property(middle, (value) => {
        const [first, , last] = decodeReply((request) => replyWith(request, value));
        expect([first, last]).toEqual([2n ** 60n, 77]);
      }),
      { seed: 13, numRuns: 3000 },
    );
  });

  it("never throws on a damaged datagram, and gives no value from one that is cut short", () => {
    const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 5 });
    fc.assert(
      fc.property(changes, fc.nat(), (changed, cut) => {
        const whole = (request) => replyWith(request, unsigned(TAG.gauge, 5));
        decodeReply((request) => {
          const datagram = whole(request);
          for (const [at, value] of changed) datagram[at % datagram.length] = value;
          return datagram;
        });
        expect(decodeReply((request) => whole(request).subarray(0, -1 - (cut % 60)))).toBeUndefined();
      }),
      { seed: 14, numRuns: 2000 },
    );
  });
});

describe("the walker", () => {
  const KEYS = ["name", "down", "up", "oper"];
  const rowsOf = (indexes) =>
    Object.fromEntries(indexes.map((n) => [n, { name: `p${n}`, down: BigInt(n) * 7n, up: BigInt(n), oper: 1 }]));
  const indexes = fc.uniqueArray(fc.oneof(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 1, max: 2 ** 32 - 2 })), {
    minLength: 4,
    maxLength: 16,
  });

  function expectTrue(readings, rows) {
    const truth = new Map(Object.values(rows).map((row) => [row.name, row]));
    for (const { port, downOctets, upOctets } of readings) {
      // A row whose name a walk never shows is named by its index.
      const row = truth.get(port) ?? rows[port];
      expect([row.down, null]).toContain(downOctets);
      expect([row.up, null]).toContain(upOctets);
    }
    expect(new Set(readings.map(({ port }) => port)).size).toBe(readings.length);
  }

  it("reads every row that has no bad cell, whatever the cells and the reply size", async () => {
    const bad = fc.array(fc.tuple(fc.constantFrom(...KEYS), fc.nat(), fc.boolean()), { maxLength: 3 });
    const plans = fc.tuple(indexes, bad, fc.constantFrom(undefined, 0, 1), fc.constantFrom(200, 484, 1400));
    for (const [all, cells, errorAt, max_reply_bytes] of fc.sample(plans, { seed: 15, numRuns: 40 })) {
      const rows = rowsOf(all);
      const [failing, spoiled] = [new Set(), new Set()];
      for (const [key, at, isError] of cells) {
        const index = all[at % all.length];
        spoiled.add(`p${index}`);
        if (isError) failing.add(`${oidOf(key)}.${index}`);
        else rows[index][key] = field(0x4f, [1]);
      }
      const device = await testDevice(rows, { fault: faults.errorAt((arcs) => failing.has(arcs.join(".")), errorAt) });
      const reader = readerFor(device, { max_reply_bytes });
      for (let polls = 0; polls < 2; polls++) {
        const { readings } = await reader.poll();
        expectTrue(readings, rowsOf(all));
        const sound = readings.filter(({ port, downOctets, upOctets }) => !spoiled.has(port) && downOctets && upOctets);
        expect(sound).toHaveLength(all.length - spoiled.size);
      }
    }
  });

  it("ends, and invents no value, when replies are wrong at random", async () => {
    const rewriting = (change) => (request, response, pick) =>
      encodeResponse(request, { ...response, bindings: change(response.bindings, pick) });
    const mishaps = [
      (request, _, pick) =>
        encodeResponse(request, echo(request, [ERROR.general, ERROR.tooBig, ERROR.noSuchName][pick % 3], pick % 5)),
      rewriting((all, pick) => all.slice(0, pick % (all.length + 1))),
      rewriting((all, pick) => all.toSpliced(pick % (all.length || 1), 1)),
      rewriting((all) => all.toReversed()),
      rewriting((all, pick) => all.map(() => all[pick % all.length])),
      rewriting((all, pick) =>
        all.map((each, at) => (at === pick % all.length ? { ...each, value: field(TAG.endOfMib, []) } : each)),
      ),
    ];
    const plans = fc.tuple(indexes, fc.array(fc.nat(), { minLength: 5, maxLength: 60 }), fc.boolean());
    for (const [all, picks, shuffles] of fc.sample(plans, { seed: 16, numRuns: 40 })) {
      const device = await testDevice(rowsOf(all));
      const encode = (request, response) => {
        const pick = picks[device.requests.length % picks.length];
        return (mishaps[pick % 16] ?? encodeResponse)(request, response, pick >> 4);
      };
      const place = ({ arcs }) => picks[arcs.at(-1) % picks.length];
      const byPlace = (a, b) => (a.arcs.at(-2) === b.arcs.at(-2) ? place(a) - place(b) : 0);
      device.fault = successors(device, (bindings) => (shuffles ? bindings.toSorted(byPlace) : bindings), encode);
      const reader = readerFor(device);
      for (let polls = 0; polls < 2; polls++) expectTrue((await reader.poll()).readings, device.rows);
      expect(device.requests.length).toBeLessThan(5000);
    }
  });
});
