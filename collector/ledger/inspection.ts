// Searches a whole ledger file for damage, copying it first if asked. The file may be of any released format.
import { chmodSync, copyFileSync } from "node:fs";
import { inflateSync } from "node:zlib";
import Database from "better-sqlite3";
import { codeOf, messageOf } from "../../common/failure.ts";
import { isIntact } from "./checksum.ts";
import { APPLICATION_ID } from "./migrate.ts";
import { isDamage } from "./notes.ts";

export interface Inspection {
  file: string;
  /** A ledger that may be in use, of which `file` is first made a consistent copy. */
  snapshotOf?: string;
  /** A file that nothing writes to, of which `file` is first made a copy. */
  copyOf?: string;
}

export interface Verdict {
  damage: string | null;
  isLedger: boolean;
}

const ALL_PAGES = 0x7fff_ffff;

/** Billing records are compressed with zlib, which has its own checksum. */
function inflates(packed: Buffer): boolean {
  try {
    return inflateSync(packed).length > 0;
  } catch {
    return false;
  }
}

/** The tables with a column `packed`, each with the column that names a row, and the test of its bytes. */
const PACKED: [table: string, key: string, isSound: (packed: Buffer) => boolean][] = [
  ["journal", "id", isIntact],
  ["chunks", "id", isIntact],
  ["meters", "device", isIntact],
  ["meter_checkpoints", "port", isIntact],
  ["statement_pages", "statement", inflates],
  ["advance_records", "advance", inflates],
];

function findDamage(db: Database.Database): string | null {
  const verdict = String(db.pragma("integrity_check(1)", { simple: true }));
  if (verdict !== "ok")
    return verdict
      .replace(/^\*\*\*.*\*\*\*/, "")
      .replace(/\s+/g, " ")
      .trim();
  const tables = db.prepare("SELECT name FROM sqlite_schema").pluck().all();
  for (const [table, key, isSound] of PACKED.filter(([name]) => tables.includes(name))) {
    const rows = db.prepare<[], [number, Buffer]>(`SELECT ${key}, packed FROM ${table}`).raw();
    for (const [id, packed] of rows.iterate())
      if (!isSound(packed)) return `a checksum fails in table ${table}, where ${key} = ${id}`;
  }
  return null;
}

export async function inspectHere({ file, snapshotOf, copyOf }: Inspection): Promise<Verdict> {
  let db: Database.Database | undefined;
  // Not `openLedger`, which would migrate the file: a backup taken before an upgrade must keep the old format.
  const open = (path: string) => new Database(path, { fileMustExist: true, timeout: 30_000 });
  try {
    if (copyOf) copyFileSync(copyOf, file);
    if (snapshotOf) {
      const source = open(snapshotOf);
      // A copy in several steps would restart at every delivery.
      await source.backup(file, { progress: () => ALL_PAGES }).finally(() => source.close());
    }
    if (copyOf ?? snapshotOf) chmodSync(file, 0o600);
    db = open(file);
    // Without its write-ahead log, a copy is a single file.
    if (copyOf ?? snapshotOf) db.pragma("journal_mode = DELETE");
    return { damage: findDamage(db), isLedger: db.pragma("application_id", { simple: true }) === APPLICATION_ID };
  } catch (error) {
    if (!isDamage(error)) throw error;
    return { damage: messageOf(error), isLedger: codeOf(error) !== "SQLITE_NOTADB" };
  } finally {
    db?.close();
  }
}
