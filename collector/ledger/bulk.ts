import type { Ledger } from "./ledger.ts";

/** Large enough for the indexes of 500,000 lines, which an import updates in random order. */
const BULK_CACHE_KB = 96_000;

/** `ledger.write` with a larger page cache, for very many rows. Other writers then wait less for the lock. */
export function writeInBulk<Result>(ledger: Ledger, work: () => Result): Result {
  const { db } = ledger;
  const cache = db.pragma("cache_size", { simple: true });
  db.pragma(`cache_size = -${BULK_CACHE_KB}`);
  try {
    return ledger.write(work);
  } finally {
    db.pragma(`cache_size = ${cache}`);
  }
}
