import type { Ledger } from "./ledger.ts";

/** Enough for the indexes of 500,000 lines, which an import reaches in no order. */
const BULK_CACHE_KB = 96_000;

/** `ledger.write` for a great many rows. It spends memory to shorten the time for which other writers wait. */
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
