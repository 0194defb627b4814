-- One ISP's closed period, with everything that was used to work it out. The JSON columns are typed in statements.ts.
CREATE TABLE statements (
  id INTEGER PRIMARY KEY,
  isp TEXT NOT NULL,
  period TEXT NOT NULL,
  heading TEXT NOT NULL,
  totals TEXT NOT NULL,
  terms TEXT NOT NULL,
  -- Changes up to these two cursors are in the statement, or in corrections that a closed statement carries.
  audit_id INTEGER NOT NULL,
  usage_revision INTEGER NOT NULL,
  -- When automatic closing wrote the export.
  exported_ms INTEGER,
  UNIQUE (isp, period)
) STRICT;

-- A statement's records in export order, some hundreds to a compressed page (statement-pages.ts).
CREATE TABLE statement_pages (
  statement INTEGER NOT NULL REFERENCES statements,
  number INTEGER NOT NULL,
  -- The page's last line; '' for the ISP's own records; null for corrections of earlier periods.
  last_scope TEXT,
  packed BLOB NOT NULL,
  PRIMARY KEY (statement, number)
) STRICT;
CREATE INDEX statement_pages_by_scope ON statement_pages (statement, last_scope);

-- What later closed statements have added to a record of this one, so that nothing is corrected twice.
CREATE TABLE corrections (
  statement INTEGER NOT NULL REFERENCES statements,
  scope TEXT NOT NULL,
  record TEXT NOT NULL,
  carried_by INTEGER NOT NULL REFERENCES statements,
  line TEXT,
  kind TEXT NOT NULL,
  direction TEXT,
  clause TEXT,
  amount TEXT NOT NULL,
  PRIMARY KEY (statement, scope, record, carried_by)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER statements_are_never_changed BEFORE UPDATE OF isp, period, heading, totals, terms ON statements
BEGIN SELECT raise(ABORT, 'a closed period never changes'); END;
CREATE TRIGGER statements_are_never_deleted BEFORE DELETE ON statements
BEGIN SELECT raise(ABORT, 'a closed period never changes'); END;
CREATE TRIGGER statement_pages_are_never_changed BEFORE UPDATE ON statement_pages
BEGIN SELECT raise(ABORT, 'a closed period never changes'); END;
CREATE TRIGGER statement_pages_are_never_deleted BEFORE DELETE ON statement_pages
BEGIN SELECT raise(ABORT, 'a closed period never changes'); END;

-- A charge that the carrier forgoes. A null amount means all of it. A withdrawn waiver is deleted.
CREATE TABLE waivers (
  isp TEXT NOT NULL,
  period TEXT NOT NULL,
  record TEXT NOT NULL,
  line TEXT,
  kind TEXT NOT NULL,
  direction TEXT,
  amount TEXT,
  reason TEXT NOT NULL,
  PRIMARY KEY (isp, period, record)
) STRICT, WITHOUT ROWID;
