-- Every line's standing in its present period, worked out ahead so that lists and threshold checks need not
-- visit the usage. It can be rebuilt at any time, and no money comes from it.
CREATE TABLE standings (
  id INTEGER PRIMARY KEY,
  line TEXT NOT NULL UNIQUE,
  isp TEXT NOT NULL,
  period TEXT NOT NULL,
  device TEXT NOT NULL,
  port TEXT NOT NULL,
  down_bps INTEGER NOT NULL,
  up_bps INTEGER NOT NULL,
  -- A level, or `idle` for a line with no day in service in the period.
  level TEXT NOT NULL,
  -- The higher of the two directions; -1 without a limit.
  percent REAL NOT NULL,
  down_used INTEGER NOT NULL,
  up_used INTEGER NOT NULL,
  down_limit INTEGER,
  up_limit INTEGER,
  down_projected INTEGER,
  up_projected INTEGER,
  metered_percent REAL,
  overage_cents INTEGER NOT NULL,
  credit_cents INTEGER NOT NULL,
  -- Null unless the line holds the port today.
  state TEXT,
  down_sync_bps INTEGER,
  up_sync_bps INTEGER,
  as_of_ms INTEGER NOT NULL
) STRICT;

CREATE TABLE standing_totals (
  isp TEXT NOT NULL,
  level TEXT NOT NULL,
  lines INTEGER NOT NULL,
  lines_down INTEGER NOT NULL,
  overage_cents INTEGER NOT NULL,
  credit_cents INTEGER NOT NULL,
  PRIMARY KEY (isp, level)
) STRICT, WITHOUT ROWID;
