import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  Malformed,
  openBatch,
  PORT_STATUSES,
  packPoll,
  readDelivery,
  readReceipt,
  unpackPoll,
  writeDelivery,
} from "../../agent/protocol.ts";
import { batchOf, pollsIn, report, steadyPoll } from "../support/delivery.ts";
import { poll, reading } from "../support/site.ts";

const seeded = { seed: 20260301, numRuns: 300 };
const upTo = (max) => fc.integer({ min: 0, max });
const maybe = (arbitrary) => fc.option(arbitrary, { nil: null });
const plain = { noNullPrototype: true };

const anyReading = fc.constantFrom(32, 64).chain((bits) => {
  const octets = maybe(fc.bigInt({ min: 0n, max: 2n ** BigInt(bits) - 1n }));
  const [ticks, speed] = [maybe(upTo(2 ** 32 - 1)), maybe(upTo(10e12))];
  const fields = {
    port: fc.string({ unit: "binary", minLength: 1 }),
    timeMs: upTo(4e12),
    downOctets: octets,
    upOctets: octets,
    bits: fc.constant(bits),
    uptimeTicks: ticks,
    discontinuityTicks: ticks,
    status: maybe(fc.constantFrom(...PORT_STATUSES)),
    speedBps: speed,
    downSyncBps: speed,
    upSyncBps: speed,
  };
  const name = fc.string({ unit: "binary", minLength: 1 });
  const extras = { downPackets: upTo(2 ** 32 - 1), upPackets: upTo(2 ** 32 - 1), serial: name, currentName: name };
  return fc.record({ ...fields, ...extras }, { ...plain, requiredKeys: Object.keys(fields) });
});

const anyPoll = fc
  .tuple(fc.array(anyReading), fc.string({ unit: "binary", minLength: 1 }), maybe(fc.string()))
  .map(([readings, device, error]) => poll(readings, { device, error }));

/** Overwrites a few bytes, and sometimes cuts the end off. */
const damage = fc
  .tuple(fc.array(fc.tuple(fc.nat(), upTo(255)), { maxLength: 4 }), maybe(fc.nat()))
  .map(([changes, cut]) => (bytes) => {
    const copy = Buffer.from(bytes);
    for (const [at, value] of changes) copy[at % copy.length] = value;
    return cut === null || cut % 3 > 0 ? copy : copy.subarray(0, cut % copy.length);
  });

/** Returns the result of `read`, or undefined if it throws `Malformed`. Any other error fails the test. */
function unlessMalformed(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}

function forgedBatch(expanded, declared = expanded.length) {
  const compressed = gzipSync(expanded);
  const batch = Buffer.concat([Buffer.from("LMB\x01"), Buffer.alloc(8), compressed]);
  batch.writeUInt32LE(compressed.length, 4);
  batch.writeUInt32LE(declared, 8);
  return batch;
}

describe("the wire format", () => {
  test("any polls arrive exactly as they were taken", async () => {
    const property = fc.asyncProperty(fc.array(anyPoll, { minLength: 1, maxLength: 3 }), async (polls) => {
      const { batches } = readDelivery(writeDelivery({ report: report(), batches: [await batchOf(...polls)] }));
      expect(pollsIn(batches[0])).toEqual(polls);
    });
    await fc.assert(property, seeded);
  });

  test("a batch of format 1 stays readable", () => {
    const batch = Buffer.from(
      "TE1CAboAAADhAAAAH4sIAAAAAAAEA02LOwrCQBRFn4WFixDk1SNkkiKQzvRWbsAh84rgfMLMJCjiHtxRrN2DlRvIClSGqOQ0lwP3PADgCgBnlNTVFWGB0iuh1xwZytaJUFuz9VgkDGsTyHVCRc2SCEPbhsrqmFVWN4oCIUNyzjosTKsUQx+ECyRjxPM8zdIs/bZaHHcNkSwb/ztXtjUBC355vUfgz215uJ/KUYd+uvtnt5k6wNDPYbaQXq34B/o9yZzhAAAA",
      "base64",
    );
    expect(pollsIn(batch)).toEqual([
      poll([reading("dsl 1", 1_772_323_200_000, 2n ** 64n - 2n, null, { status: "dyingGasp", speedBps: 24e6 })]),
    ]);
  });

  test("an out-of-range value is sent as unknown, and affects no other field", () => {
    const odd = reading("a", 1000.4, 2n ** 32n, 5, { bits: 32, speedBps: 4e15, uptimeTicks: Number.NaN });
    expect(unpackPoll(packPoll(poll([odd]))).readings).toEqual([reading("a", 1000, null, 5, { bits: 32 })]);
  });

  test("fields from a later release are ignored", () => {
    const sent = writeDelivery({ report: report({ clockMs: 1, results: [1] }), batches: [] });
    expect(readDelivery(sent).report).toEqual(report({ clockMs: 1 }));
    expect(readReceipt(Buffer.from('{"batches":1,"refused":[],"later":{}}'))).toEqual({ batches: 1, refused: [] });
  });

  test("a batch may not expand past what it declares, nor declare past the limit", () => {
    expect(() => openBatch(forgedBatch(Buffer.alloc(5e6), 1000))).toThrow("expands further than it says");
    expect(() => openBatch(forgedBatch(Buffer.alloc(10), 16_000_001))).toThrow("past the limit");
    expect(() => openBatch(forgedBatch(Buffer.alloc(1e6)))).toThrow("over 20000 parts");
  });

  test("a batch of a later format says so", async () => {
    const batch = (await batchOf(poll([]))).fill(2, 3, 4);
    expect(() => openBatch(batch)).toThrow("format 2");
  });
});

describe("fuzzing", () => {
  const sample = steadyPoll(1, { ports: 5, fromMs: 1_772_323_200_000 });
  const runs = { ...seeded, numRuns: 3000 };

  test("a damaged batch is refused, or gives exactly the original polls", async () => {
    const batch = await batchOf(sample, sample);
    const property = fc.property(damage, (corrupt) => {
      expect(unlessMalformed(() => pollsIn(corrupt(batch))) ?? [sample, sample]).toEqual([sample, sample]);
    });
    fc.assert(property, runs);
  });

  test("a poll damaged under a good checksum is refused, or is one that an agent could have sent", () => {
    const property = fc.property(damage, (corrupt) => {
      const read = unlessMalformed(() => unpackPoll(corrupt(packPoll(sample))));
      if (read) expect(unpackPoll(packPoll(read))).toEqual(read);
    });
    fc.assert(property, runs);
  });

  test("no damaged delivery or random bytes fail in any way but as malformed", async () => {
    const body = writeDelivery({ report: report({ clockMs: 1 }), batches: [await batchOf(sample)] });
    let refused = 0;
    const property = fc.property(damage, fc.uint8Array(), (corrupt, noise) => {
      for (const read of [readDelivery, readReceipt, openBatch, unpackPoll]) {
        expect(unlessMalformed(() => read(Buffer.from(noise)))).toBeUndefined();
      }
      if (!unlessMalformed(() => readDelivery(corrupt(body)).batches.map(pollsIn))) refused++;
    });
    fc.assert(property, runs);
    expect(refused).toBeGreaterThan(runs.numRuns / 2);
  });
});

describe("a poll's extras", () => {
  const health = { port: "p", timeMs: 1000, downMarginDb: -1.5, retrains: 3 };

  test("add nothing to a poll that has none, so that it keeps the layout of release 1.0", () => {
    const packed = packPoll({ ...poll([reading("last", 1000, 1n)]), lineHealth: [] }).toString("latin1");
    expect([packed.endsWith("last"), packed.includes("extra")]).toEqual([true, false]);
  });

  test("carry line health, and leave out a figure that would cost the whole poll", () => {
    const lineHealth = [health, { ...health, receivePowerDbm: Number.NaN }];
    expect(unpackPoll(packPoll({ ...poll([]), lineHealth })).lineHealth).toEqual([health]);
  });
});
