-- What the latest discovery of all devices found. It holds no credentials.
CREATE TABLE discoveries (
  device TEXT PRIMARY KEY,
  time_ms INTEGER NOT NULL,
  answered INTEGER NOT NULL,
  profiles TEXT NOT NULL,
  billable INTEGER NOT NULL,
  unmetered INTEGER NOT NULL,
  not_for_sale INTEGER NOT NULL,
  -- JSON: sentences.
  attention TEXT NOT NULL
) STRICT, WITHOUT ROWID;
