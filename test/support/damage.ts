import { readFileSync, writeFileSync } from "node:fs";
import { ingestPolls } from "../../collector/readings/ingest.ts";
import { steadyPoll } from "./delivery.ts";
import { testSite } from "./site.ts";

export const METERED_MS = Date.parse("2025-03-10T12:00:00Z");

export function meterTurns(site, ...turns) {
  const polls = turns.map((turn) => steadyPoll(turn, { fromMs: METERED_MS }));
  return ingestPolls(site, polls, METERED_MS);
}

/** A site whose port `dsl 1` has three readings in the journal. */
export function meteredSite(settings = {}) {
  const site = testSite(settings);
  meterTurns(site, 0, 1, 2);
  return site;
}

/** Flips one bit of the packed value in a table's first row. SQLite's own check cannot see that. */
export function flipBit({ ledger }, table, bit) {
  const { id, packed } = ledger.sql(`SELECT rowid AS id, packed FROM ${table} LIMIT 1`).get();
  packed[bit >> 3] ^= 1 << (bit & 7);
  ledger.sql(`UPDATE ${table} SET packed = ? WHERE rowid = ?`).run(packed, id);
}

/** Closes the site's ledger, and zeroes the first page of a table or an index. */
export function zeroPage({ ledger }, name) {
  const page = ledger.sql("SELECT rootpage FROM sqlite_schema WHERE name = ?").pluck().get(name);
  ledger.close();
  writeFileSync(ledger.db.name, readFileSync(ledger.db.name).fill(0, (page - 1) * 4096, page * 4096));
}
