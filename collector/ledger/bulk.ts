import type { Ledger } from "./ledger.ts";

/** Enough for the indexes of 500,000 lines, which an import reaches in no order. */
const BULK_CACHE_KB = 96_000;

/** `ledger.write` for a great many rows. It spends memory to shorten the time for which other writers wait. */
export function writeInBulk<Result>(ledger: Ledger, work: () => Result): Result {
  const { db } = ledger;
  const [cache, store] = ["cache_size", "temp_store"].map((name) => db.pragma(name, { simple: true }));
  db.pragma(`cache_size = -${BULK_CACHE_KB}`);
  // Each statement that fires a trigger keeps an undo journal, which would otherwise go through a file.
  // Changing the store drops temporary tables, so it is left alone while other work has any.
  const free = db.prepare("SELECT count(*) FROM sqlite_temp_schema").pluck().get() === 0;
  if (free) db.pragma("temp_store = MEMORY");
  try {
    return ledger.write(work);
  } finally {
    db.pragma(`cache_size = ${cache}`);
    if (free) db.pragma(`temp_store = ${store}`);
  }
}
