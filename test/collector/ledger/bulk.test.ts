import { expect, test } from "vitest";
import { writeInBulk } from "../../../collector/ledger/bulk.ts";
import { testSite } from "../../support/site.ts";

test("a bulk write restores the cache size afterwards", () => {
  const { ledger } = testSite();
  const cache = () => ledger.db.pragma("cache_size", { simple: true });
  const before = cache();
  expect(writeInBulk(ledger, cache)).not.toBe(before);
  expect(cache()).toBe(before);
});
