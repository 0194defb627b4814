import { expect, test } from "vitest";
import { writeInBulk } from "../../../collector/ledger/bulk.ts";
import { testSite } from "../../support/site.ts";

test("a bulk write gives its memory back, and spares the temporary tables of other work", () => {
  const { ledger } = testSite();
  const settings = () => ["cache_size", "temp_store"].map((name) => ledger.db.pragma(name, { simple: true }));
  const before = settings();
  expect(writeInBulk(ledger, settings)).not.toEqual(before);
  expect(settings()).toEqual(before);
  ledger.db.exec("CREATE TEMP TABLE draft AS SELECT 7 AS figure");
  writeInBulk(ledger, () => {});
  expect(ledger.sql("SELECT figure FROM draft").pluck().get()).toBe(7);
});
