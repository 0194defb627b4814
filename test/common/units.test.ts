import fc from "fast-check";
import { expect, test } from "vitest";
import { formatDuration, formatSize, formatSpeed, parseMoney, parseSize, parseSpeed } from "../../common/units.ts";

test.each([
  ["768 kbps", 768_000],
  ["1.5Mbps", 1_500_000],
  [" 1 GBPS ", 1e9],
  ["10 Mbit/s", 1e7],
  ["10\u00a0mb/s", 1e7],
  ["1,536 Kbps", 1_536_000],
])("%s is a speed", (text, bps) => {
  expect(parseSpeed(text)).toBe(bps);
});

test.each([
  ["10", /no unit/],
  ["10 MB", /a size, not a speed/],
  ["10 MB/s", /bytes a second/],
  ["1,5 Mbps", /decimal mark/],
  ["0x10 kbps", /not a speed/],
  ["0 kbps", /from 1 bps/],
])("%s is refused as a speed", (text, cause) => {
  expect(() => parseSpeed(text)).toThrow(cause);
});

test("a formatted speed reads back exactly", () => {
  const speeds = fc.integer({ min: 1, max: 1e13 });
  fc.assert(
    fc.property(speeds, (bps) => parseSpeed(formatSpeed(bps)) === bps),
    { seed: 1 },
  );
});

test("sizes are decimal, and shown without rounding up", () => {
  expect(parseSize("1.5 GB")).toBe(1_500_000_000n);
  expect(() => parseSize("1 GiB")).toThrow(/unknown unit/);
  expect(formatSize(29_999_999_999n)).toBe("29.99 GB");
  expect(formatSize(0n)).toBe("0 B");
});

test.each([
  ["$1,234.50", "1234.5"],
  ["-$5", "-5"],
  ["$-5", "-5"],
  ["($5.00)", "-5"],
  ["1.10", "1.1"],
])("%s is money", (text, amount) => {
  expect(parseMoney(text).toString()).toBe(amount);
});

test.each(["1.234,50", "12,50", "1e3", "0x10", "€5", ""])("%j is refused as money", (text) => {
  expect(() => parseMoney(text)).toThrow(/Write/);
});

test("a duration shows its two largest units", () => {
  expect([129_600_000, 45_000, 3_600_500].map(formatDuration)).toEqual(["1d 12h", "45s", "1h"]);
});
