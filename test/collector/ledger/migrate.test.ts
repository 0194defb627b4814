import { cpSync } from "node:fs";
import Database from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { openLedger } from "../../../collector/ledger/ledger.ts";
import { readMark, writeMark } from "../../../collector/ledger/marks.ts";
import { migrate } from "../../../collector/ledger/migrate.ts";
import { shipped } from "../../../common/shipped.ts";
import { scratch } from "../../support/scratch.ts";

/** A ledger in the current format, and the migrations of a later release that adds `files`. */
function withLaterRelease(files) {
  const home = scratch(Object.fromEntries(files.map((sql, at) => [`later/999/${at}.sql`, sql])));
  cpSync(shipped("collector/ledger/migrations"), home.path("later"), { recursive: true });
  const ledger = openLedger(home.path("data"));
  onTestFinished(() => ledger.close());
  writeMark(ledger, "kept", "yes");
  return { home, ledger, format: () => ledger.db.pragma("user_version", { simple: true }) };
}

test("a later release migrates once and keeps the data; this one then refuses the ledger", () => {
  const { home, ledger, format } = withLaterRelease(["ALTER TABLE marks ADD COLUMN note TEXT"]);
  const before = format();
  for (const _ of [1, 2]) migrate(ledger.db, home.path("later"));
  expect([format(), readMark(ledger, "kept")]).toEqual([before + 1, "yes"]);
  expect(() => openLedger(home.path("data"))).toThrow(/this release reads up to \d+. Upgrade linemeter/);
});

test("a migration that fails changes nothing", () => {
  const { home, ledger, format } = withLaterRelease(["DELETE FROM marks", "nonsense"]);
  const before = format();
  expect(() => migrate(ledger.db, home.path("later"))).toThrow(/nonsense/);
  expect([format(), readMark(ledger, "kept")]).toEqual([before, "yes"]);
});

test("another program's database, or a damaged file, is refused", () => {
  const home = scratch({ "damaged/ledger.sqlite": "not a database, but long enough to be taken for one".repeat(9) });
  new Database(home.path("ledger.sqlite")).exec("CREATE TABLE theirs (a)").close();
  expect(() => openLedger(home.folder)).toThrow(/not a linemeter ledger/);
  expect(() => openLedger(home.path("damaged"))).toThrow(/is damaged .* restore the latest backup/);
});
