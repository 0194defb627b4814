import { mkdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import Database from "better-sqlite3";
import { codeOf, Failure, messageOf, reasonOf } from "../../common/failure.ts";
import { migrate } from "./migrate.ts";
import { isDamage, LEDGER_FILE, noteDamage } from "./notes.ts";

export type Statement<Row> = Database.Statement<unknown[], Row>;

/** The column name for a field: `downUsed` is stored in `down_used`. */
export function columnOf(field: string): string {
  return field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** A query for the distinct values of a column that leads an index. It steps from one to the next, where DISTINCT visits every row. */
export function distinctValues(table: string, column: string): string {
  return `WITH RECURSIVE found (value) AS (SELECT min(${column}) FROM ${table}
    UNION ALL SELECT (SELECT min(${column}) FROM ${table} WHERE ${column} > value) FROM found WHERE value IS NOT NULL)
    SELECT value FROM found WHERE value IS NOT NULL`;
}

/** The open database. Only files in this folder may use `sql`, `exact` and `db`. */
export class Ledger {
  readonly db: Database.Database;
  /** The data folder. */
  readonly folder: string;
  readonly #plain = new Map<string, Statement<unknown>>();
  readonly #exact = new Map<string, Statement<unknown>>();

  constructor(db: Database.Database) {
    this.db = db;
    this.folder = dirname(db.name);
  }

  /** A prepared statement whose integers come back as numbers: for ids, times and counts. */
  sql<Row = unknown>(text: string): Statement<Row> {
    return this.#prepared(this.#plain, text, false) as Statement<Row>;
  }

  /** A prepared statement whose integers all come back as bigints: for octets and cents. */
  exact<Row = unknown>(text: string): Statement<Row> {
    return this.#prepared(this.#exact, text, true) as Statement<Row>;
  }

  #prepared(cache: Map<string, Statement<unknown>>, text: string, safeIntegers: boolean): Statement<unknown> {
    let statement = cache.get(text);
    if (!statement) {
      statement = this.#watched(this.db.prepare(text).safeIntegers(safeIntegers));
      cache.set(text, statement);
    }
    return statement;
  }

  /** Has the statement record any damage that it runs into, whatever becomes of its error. `write` covers `run`. */
  #watched(statement: Statement<unknown>): Statement<unknown> {
    const watch =
      <Values extends unknown[], Result>(call: (...values: Values) => Result) =>
      (...values: Values): Result => {
        try {
          return call(...values);
        } catch (error) {
          throw isDamage(error) ? this.damaged(messageOf(error)) : error;
        }
      };
    const iterate = statement.iterate.bind(statement);
    return Object.assign(statement, {
      get: watch(statement.get.bind(statement)),
      all: watch(statement.all.bind(statement)),
      iterate(...values: unknown[]) {
        const rows = iterate(...values);
        return Object.defineProperty(rows, "next", { value: watch(rows.next.bind(rows)) });
      },
    });
  }

  /** Records that the ledger is damaged, and returns the error to throw. */
  damaged(detail: string): Failure {
    return noteDamage(this.folder, detail);
  }

  /** Runs `work` in a transaction that is on disk before this returns. Calls may nest. */
  write<Result>(work: () => Result): Result {
    try {
      return this.db.transaction(work).immediate();
    } catch (error) {
      throw explainStorageError(error, this.db.name);
    }
  }

  /** Runs `work` in a write transaction, and then undoes all that it wrote. */
  tryOut<Result>(work: () => Result): Result {
    let outcome: { result: Result } | undefined;
    try {
      this.write(() => {
        outcome = { result: work() };
        throw outcome;
      });
    } catch (thrown) {
      if (thrown !== outcome) throw thrown;
    }
    return (outcome as { result: Result }).result;
  }

  /** A counter that increases whenever any process changes the database. */
  revision(): number {
    const count = (query: string) => this.sql<number>(query).pluck().get() ?? 0;
    return count("PRAGMA data_version") + count("SELECT total_changes()");
  }

  /** Runs `work` on a consistent snapshot, unaffected by other processes' writes. */
  read<Result>(work: () => Result): Result {
    return this.db.transaction(work).deferred();
  }

  /**
   * Like `read`, for asynchronous work such as streaming. Nothing else may use this connection until the work ends, so
   * a service opens a separate connection for it.
   */
  async readSlowly<Result>(work: () => Promise<Result>): Promise<Result> {
    this.db.exec("BEGIN");
    try {
      return await work();
    } finally {
      if (this.db.inTransaction) this.db.exec("ROLLBACK");
    }
  }

  close(): void {
    this.db.close();
  }
}

/** An empty file counts as none, since SQLite would make a new ledger of it. */
export function hasLedger(dataDir: string): boolean {
  try {
    return statSync(join(dataDir, LEDGER_FILE)).size > 0;
  } catch (error) {
    // Any other error, such as a lack of permission, is explained when the ledger is opened.
    return codeOf(error) !== "ENOENT";
  }
}

export function requireLedger(dataDir: string): void {
  if (hasLedger(dataDir)) return;
  const remedy =
    "Check data_dir, and that its disk is mounted. On a new site, import your lines or start `linemeter run` first";
  throw new Failure({ place: join(dataDir, LEDGER_FILE), cause: "there is no ledger yet", remedy }, "missing");
}

/** Another connection to an open ledger. If its file has gone meanwhile, no new one is made. */
export function connectAgain({ folder }: Ledger): Ledger {
  requireLedger(folder);
  return openLedger(folder);
}

/**
 * Opens the ledger, creating or migrating it if needed. `waitMs` is how long a write waits for another process's lock.
 * The wait blocks the event loop, so a service keeps it short.
 */
export function openLedger(dataDir: string, waitMs = 120_000): Ledger {
  const file = join(dataDir, LEDGER_FILE);
  let db: Database.Database | undefined;
  try {
    mkdirSync(dataDir, { recursive: true });
    db = new Database(file, { timeout: Math.max(waitMs, 30_000) });
    // Incremental vacuum lets retention return freed space to the disk. It can be enabled only on an empty file.
    if (db.pragma("page_count", { simple: true }) === 0) db.pragma("auto_vacuum = INCREMENTAL");
    db.pragma("journal_mode = WAL");
    // Agents delete what the collector acknowledges, so a commit must survive a power cut.
    db.pragma("synchronous = FULL");
    db.pragma("foreign_keys = ON");
    db.pragma("cache_size = -32000");
    // Each statement that fires a trigger keeps an undo journal, which would otherwise be written to a temporary file.
    db.pragma("temp_store = MEMORY");
    db.pragma("journal_size_limit = 67108864");
    migrate(db);
    db.pragma(`busy_timeout = ${waitMs}`);
    return new Ledger(db);
  } catch (error) {
    db?.close();
    const explained = explainStorageError(error, file);
    if (explained instanceof Failure) throw explained;
    throw new Failure({
      place: file,
      cause: reasonOf(error),
      remedy: "Check data_dir, and that this user may write there",
    });
  }
}

const STORAGE_FAULTS: [RegExp, string, string][] = [
  [/^SQLITE_BUSY/, "another command is writing to the ledger", "Try again when it has finished"],
  [/^(SQLITE_FULL|ENOSPC)/, "the disk is full, so nothing was written", "Free some space, or shorten retention"],
  [/^SQLITE_IOERR/, "the disk refused a read or a write, so nothing was written", "Check the disk and its free space"],
  [/^SQLITE_(READONLY|CANTOPEN)/, "the ledger cannot be written", "Run as the user who owns data_dir"],
];

function explainStorageError(error: unknown, file: string): unknown {
  if (isDamage(error)) return noteDamage(dirname(file), messageOf(error));
  const [, cause, remedy] = STORAGE_FAULTS.find(([pattern]) => pattern.test(codeOf(error) ?? "")) ?? [];
  return cause && remedy ? new Failure({ place: file, cause, remedy }, "unavailable") : error;
}
