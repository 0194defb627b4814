// A staging table for imports. It keeps a file's rows until all are validated, and sorts them, in bounded memory and
// without locking the ledger.
import Database from "better-sqlite3";

const BATCH_ROWS = 100;

export interface Staged {
  key: string;
  /** The sort order among rows with the same key. */
  rank: number;
  /** The row's line number in the file. */
  at: number;
  body: string;
}

export interface Stage {
  add(key: string, rank: number, at: number, body: string): void;
  /** The rows ordered by key, rank and line number. No rows can be added afterwards. */
  sorted(): Generator<Staged, void>;
  /** Like `sorted`, with each key's rows together. */
  groups(): Generator<[key: string, rows: Staged[]], void>;
  /** One key's rows, in order. */
  under(key: string): Staged[];
  has(key: string): boolean;
  close(): void;
}

export function openStage(): Stage {
  // With an empty name, SQLite uses a temporary file that is removed even if the process crashes.
  const db = new Database("");
  db.pragma("cache_size = -8000");
  db.exec("CREATE TABLE staged (key TEXT, rank INTEGER, at INTEGER, body TEXT); BEGIN");
  const inserter = (rows: number) => db.prepare(`INSERT INTO staged VALUES ${Array(rows).fill("(?,?,?,?)").join()}`);
  const insert = inserter(BATCH_ROWS);
  let waiting: (string | number)[] = [];
  const all = db.prepare<[], [string, number, number, string]>("SELECT * FROM staged ORDER BY key, rank, at").raw();
  const one = db.prepare("SELECT 1 FROM staged WHERE key = ?").pluck();
  const under = db.prepare<[string], Staged>("SELECT * FROM staged WHERE key = ? ORDER BY rank, at");
  const seal = () => {
    if (!db.inTransaction) return;
    if (waiting.length > 0) inserter(waiting.length / 4).run(...waiting);
    // The index is built once at the end and includes the body, so that it is written and read sequentially.
    db.exec("CREATE INDEX in_order ON staged (key, rank, at, body); COMMIT");
  };
  return {
    add(key, rank, at, body) {
      if (waiting.push(key, rank, at, body) < BATCH_ROWS * 4) return;
      insert.run(...waiting);
      waiting = [];
    },
    *sorted() {
      seal();
      for (const [key, rank, at, body] of all.iterate()) yield { key, rank, at, body };
    },
    *groups() {
      let group: [string, Staged[]] | undefined;
      for (const row of this.sorted()) {
        if (group && group[0] !== row.key) yield group;
        if (group?.[0] !== row.key) group = [row.key, []];
        group[1].push(row);
      }
      if (group) yield group;
    },
    under(key) {
      seal();
      return under.all(key);
    },
    has(key) {
      seal();
      return one.get(key) !== undefined;
    },
    close: () => void db.close(),
  };
}
