import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { csvRows, Figure, unescapeFormula } from "../../common/csv.ts";

test("only text that a spreadsheet could split or run is quoted or escaped", () => {
  const cells = ["plain text", "", null, true, -1, 2n ** 64n, new Figure("-0.50"), "a,b", "a;b", "a\tb", '5"', "=1,2"];
  expect(csvRows([cells, ["a\nb", "a\rb"]])).toBe(
    `plain text,,,yes,-1,18446744073709551616,-0.50,"a,b","a;b","a\tb","5""","'=1,2"\n"a\nb","a\rb"\n`,
  );
});

test("a CSV parser reads back any text", () => {
  const text = fc.string({ unit: fc.constantFrom(...'a é",;\t\r\n=-') });
  const readsBack = (rows) => {
    expect(parse(csvRows(rows)).map((row) => row.map(unescapeFormula))).toEqual(rows);
  };
  fc.assert(fc.property(fc.array(fc.tuple(text, text, text)), readsBack), { seed: 19 });
});
