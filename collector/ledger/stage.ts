// Holds a file's rows until all have been checked, and sorts them, in bounded memory and without locking the ledger.
import Database from "better-sqlite3";

const ROWS_AT_ONCE = 100;

interface Staged {
  key: string;
  /** Orders the rows of one key. */
  rank: number;
  /** The line's number in the file. */
  at: number;
  body: string;
}

export interface Stage {
  add(key: string, rank: number, at: number, body: string): void;
  /** In order of key, rank and place in the file. Nothing more can be added afterwards. */
  sorted(): Generator<Staged, void>;
  has(key: string): boolean;
  close(): void;
}

export function openStage(): Stage {
  // A database without a name lives in a temporary file that vanishes with the process, however that ends.
  const db = new Database("");
  db.pragma("cache_size = -8000");
  db.exec("CREATE TABLE staged (key TEXT, rank INTEGER, at INTEGER, body TEXT); BEGIN");
  const inserter = (rows: number) => db.prepare(`INSERT INTO staged VALUES ${Array(rows).fill("(?,?,?,?)").join()}`);
  const insert = inserter(ROWS_AT_ONCE);
  let waiting: (string | number)[] = [];
  const all = db.prepare<[], [string, number, number, string]>("SELECT * FROM staged ORDER BY key, rank, at").raw();
  const one = db.prepare("SELECT 1 FROM staged WHERE key = ?").pluck();
  const seal = () => {
    if (!db.inTransaction) return;
    if (waiting.length > 0) inserter(waiting.length / 4).run(...waiting);
    // Built once at the end, and holding the body, the index is both written and read from front to back.
    db.exec("CREATE INDEX in_order ON staged (key, rank, at, body); COMMIT");
  };
  return {
    add(key, rank, at, body) {
      if (waiting.push(key, rank, at, body) < ROWS_AT_ONCE * 4) return;
      insert.run(...waiting);
      waiting = [];
    },
    *sorted() {
      seal();
      for (const [key, rank, at, body] of all.iterate()) yield { key, rank, at, body };
    },
    has(key) {
      seal();
      return one.get(key) !== undefined;
    },
    close: () => void db.close(),
  };
}
