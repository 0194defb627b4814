// Faulty counters, judged against the traffic that truly passed.
import fc from "fast-check";
import { expect, test } from "vitest";
import { meterAll } from "./meter-all.ts";

const MOST_IN_A_POLL = 1_000_000_000n;
const bytes = fc.oneof(fc.constant(0n), fc.bigInt(1n, 50_000n), fc.bigInt(1n, MOST_IN_A_POLL));
const polls = (...faults) =>
  fc.array(fc.record({ bytes, fault: fc.constantFrom("none", "none", "none", ...faults) }), {
    maxLength: 400,
    size: "max",
  });

/** Plays a device whose counter starts at `value`. The first poll and the last three are sound. */
function play(bits, start, script) {
  const lap = 2n ** BigInt(bits);
  const sound = { bytes: 1n, fault: "none" };
  let [value, uptimeTicks, discontinuityTicks, truth, shown] = [start % lap, 2 ** 32 - 2_000_000, 0, 0n, null];
  const readings = [{ bytes: 0n, fault: "none" }, ...script, sound, sound, sound].flatMap(({ bytes, fault }, n) => {
    const cleared = ["reboot", "cleared", "silent reset"].includes(fault);
    truth += bytes;
    value = ((cleared ? 0n : value) + bytes) % lap;
    uptimeTicks = fault === "reboot" || fault === "daemon restart" ? 20_000 + n : (uptimeTicks + 30_000) % 2 ** 32;
    if (fault === "cleared") discontinuityTicks += 1;
    const false_ = {
      zero: 0n,
      "all ones": lap - 1n,
      missing: null,
      cached: shown,
      spike: value + 2n ** 50n + BigInt(n) * 2n ** 40n,
    };
    shown = fault in false_ ? false_[fault] : value;
    const seen = { value: shown, bits, uptimeTicks, discontinuityTicks, second: n * 300, status: "up" };
    if (fault === "lost") return [];
    return fault === "repeated" ? [seen, seen] : [seen];
  });
  return { truth, ...meterAll(readings) };
}

const check = (property) => fc.assert(property, { seed: 20_260_310, numRuns: 300 });
const start64 = fc.oneof(fc.bigInt(2n ** 40n, 2n ** 62n), fc.bigInt(2n ** 64n - 2n ** 35n, 2n ** 64n - 2n));

test("faults that lose no information lose no byte", () => {
  const script = polls("lost", "repeated", "all ones", "missing", "cached");
  check(
    fc.property(start64, script, (start, faults) => {
      const { bytes, truth } = play(64, start, faults);
      expect(bytes).toBe(truth);
    }),
  );
});

test("a 32-bit counter that is read before half a lap is exact through every wrap", () => {
  check(
    fc.property(fc.bigInt(1n, 2n ** 32n - 2n), polls("repeated"), (start, faults) => {
      const { bytes, truth } = play(32, start, faults);
      expect(bytes).toBe(truth);
    }),
  );
});

test("no mixture of faults on a 64-bit counter bills more than passed, or leaves a day below zero", () => {
  const script = polls(
    "lost",
    "zero",
    "all ones",
    "cached",
    "spike",
    "reboot",
    "cleared",
    "silent reset",
    "daemon restart",
  );
  let [billed, passed] = [0n, 0n];
  check(
    fc.property(fc.bigInt(2n ** 40n, 2n ** 62n), script, (start, faults) => {
      const { bytes, added, truth, days } = play(64, start, faults);
      expect(bytes).toBeLessThanOrEqual(truth);
      expect(added).toBe(bytes);
      expect([...days.values()].filter((day) => day < 0n)).toEqual([]);
      billed += bytes;
      passed += truth;
    }),
  );
  // Three polls in four are faulty here. Counting nothing would pass the checks above, so that is ruled out.
  expect(billed).toBeGreaterThan(passed / 4n);
});
