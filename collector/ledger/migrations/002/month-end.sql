-- The role of a caller of the API. Null for a command, for a job, and in entries of format 1.
ALTER TABLE audit ADD COLUMN role TEXT;

-- A period whose recurring charges were frozen before it closed. The JSON columns are typed as those of statements.
CREATE TABLE advances (
  id INTEGER PRIMARY KEY,
  isp TEXT NOT NULL,
  period TEXT NOT NULL,
  heading TEXT NOT NULL,
  totals TEXT NOT NULL,
  -- When automatic closing wrote these charges to an export.
  exported_ms INTEGER,
  UNIQUE (isp, period)
) STRICT;

-- One line's frozen charges, or the ISP's own under the scope ''. Closing the period moves them into its statement.
CREATE TABLE advance_records (
  advance INTEGER NOT NULL REFERENCES advances,
  scope TEXT NOT NULL,
  packed BLOB NOT NULL,
  PRIMARY KEY (advance, scope)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER advances_are_never_changed BEFORE UPDATE OF period, totals ON advances
BEGIN SELECT raise(ABORT, 'charges billed in advance never change'); END;
CREATE TRIGGER advances_are_never_deleted BEFORE DELETE ON advances
BEGIN SELECT raise(ABORT, 'charges billed in advance never change'); END;

-- Terms that staff have put in the place of those that a statement was closed with. The latest ones make its corrections.
CREATE TABLE restatements (
  statement INTEGER NOT NULL REFERENCES statements,
  audit_id INTEGER NOT NULL,
  terms TEXT NOT NULL,
  PRIMARY KEY (statement, audit_id)
) STRICT;

-- A difference from today's rules or settings that staff have decided not to correct. The digest is of those terms.
CREATE TABLE kept_differences (
  statement INTEGER NOT NULL REFERENCES statements,
  cause TEXT NOT NULL,
  digest TEXT NOT NULL,
  amount TEXT,
  PRIMARY KEY (statement, cause)
) STRICT, WITHOUT ROWID;
