import fc from "fast-check";
import { expect, test } from "vitest";
import { recordId, toCents } from "../../../collector/rules/record.ts";
import { Exact } from "../../../common/units.ts";

test("an id can be split back into its parts, whatever characters they contain", () => {
  const part = fc.string({ unit: fc.constantFrom("a", "/", "%", "2", "F", "é", " ") });
  const property = fc.property(fc.array(part, { minLength: 1 }), (parts) => {
    expect(
      recordId(...parts)
        .split("/")
        .map(decodeURIComponent),
    ).toEqual(parts);
  });
  fc.assert(property, { seed: 2 });
});

test("halves round away from zero, and nothing rounds to minus zero", () => {
  expect(["0.005", "-0.005", "0.0049"].map((text) => toCents(new Exact(text)).toFixed(2))).toEqual([
    "0.01",
    "-0.01",
    "0.00",
  ]);
  expect(toCents(new Exact("-0.001")).isNegative()).toBe(false);
});
