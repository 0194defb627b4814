import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type Database from "better-sqlite3";
import { Failure } from "../../common/failure.ts";
import { shipped } from "../../common/shipped.ts";

/** "LMTR" in ASCII. Distinguishes a ledger from other SQLite files. */
export const APPLICATION_ID = 0x4c4d5452;

const MIGRATIONS = shipped("collector/ledger/migrations");

/**
 * Brings a ledger up to the newest format, in one transaction. Each numbered folder is one format
 * version, and its files run in name order. A released folder never changes.
 */
export function migrate(db: Database.Database, folder = MIGRATIONS): void {
  const versions = readdirSync(folder).sort();
  if (formatOf(db, versions.length) === versions.length) return;
  db.transaction(() => {
    // Read the format again under the lock, because another process may have just migrated the ledger.
    for (const version of versions.slice(formatOf(db, versions.length))) {
      for (const name of readdirSync(join(folder, version)).sort())
        db.exec(readFileSync(join(folder, version, name), "utf8"));
    }
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${versions.length}`);
  }).immediate();
}

function formatOf(db: Database.Database, newest: number): number {
  const { format, application, tables } = db
    .prepare(
      `SELECT user_version AS format, application_id AS application, (SELECT count(*) FROM sqlite_schema) AS tables
       FROM pragma_user_version, pragma_application_id`,
    )
    .get() as { format: number; application: number; tables: number };
  if (tables > 0 && application !== APPLICATION_ID) {
    throw new Failure({
      place: db.name,
      cause: "this database is not a linemeter ledger",
      remedy: "Choose another data_dir",
    });
  }
  if (format > newest) {
    throw new Failure({
      place: db.name,
      cause: `the ledger has format ${format}, and this release reads up to ${newest}`,
      remedy: "Upgrade linemeter, or restore a backup made by this release",
    });
  }
  return format;
}
