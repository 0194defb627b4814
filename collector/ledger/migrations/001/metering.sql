CREATE TABLE devices (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE,
  -- Tells the next poll to look up the ordered speeds again.
  lines_changed INTEGER NOT NULL DEFAULT 1
) STRICT;

CREATE TRIGGER line_span_added AFTER INSERT ON line_spans
BEGIN UPDATE devices SET lines_changed = 1 WHERE name = NEW.device AND NOT lines_changed; END;
CREATE TRIGGER line_span_changed AFTER UPDATE ON line_spans
BEGIN UPDATE devices SET lines_changed = 1 WHERE name IN (OLD.device, NEW.device); END;
CREATE TRIGGER line_span_removed AFTER DELETE ON line_spans
BEGIN UPDATE devices SET lines_changed = 1 WHERE name = OLD.device AND NOT lines_changed; END;

CREATE TABLE ports (
  id INTEGER PRIMARY KEY,
  device INTEGER NOT NULL REFERENCES devices,
  name TEXT NOT NULL,
  first_seen_ms INTEGER NOT NULL,
  UNIQUE (device, name)
) STRICT;

-- The meters of all of a device's ports, packed (meters-format.ts), so that a poll rewrites one row.
CREATE TABLE meters (
  device INTEGER PRIMARY KEY REFERENCES devices,
  packed BLOB NOT NULL
) STRICT;

-- The source of all money. A day is a local date, as days since 1970. The day leads the key so that a poll
-- touches few pages; usage_days then lets one port's month be read with a seek for each day.
CREATE TABLE usage (
  day INTEGER NOT NULL,
  port INTEGER NOT NULL,
  down INTEGER NOT NULL,
  up INTEGER NOT NULL,
  down_ms INTEGER NOT NULL,
  up_ms INTEGER NOT NULL,
  narrow INTEGER NOT NULL,
  PRIMARY KEY (day, port)
) STRICT, WITHOUT ROWID;

CREATE TABLE usage_days (day INTEGER PRIMARY KEY) STRICT;

-- Ports whose bytes changed on a day that a closed period may hold. Corrections start from these.
CREATE TABLE late_usage (
  day INTEGER NOT NULL,
  port INTEGER NOT NULL,
  revision INTEGER NOT NULL,
  PRIMARY KEY (day, port)
) STRICT, WITHOUT ROWID;

-- Raw readings (readings-format.ts). A poll is appended to the journal whole, which is quick to write.
-- Later a device's polls are turned into one chunk for each port, which is small and quick to read.
CREATE TABLE journal (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  device INTEGER NOT NULL,
  first_ms INTEGER NOT NULL,
  last_ms INTEGER NOT NULL,
  stored_ms INTEGER NOT NULL,
  readings INTEGER NOT NULL,
  packed BLOB NOT NULL
) STRICT;
CREATE INDEX journal_by_device ON journal (device, id, readings, stored_ms);

CREATE TABLE chunks (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  port INTEGER NOT NULL,
  first_ms INTEGER NOT NULL,
  last_ms INTEGER NOT NULL,
  stored_ms INTEGER NOT NULL,
  -- The last journal row that went into it.
  journal_through INTEGER NOT NULL,
  packed BLOB NOT NULL
) STRICT;
CREATE INDEX chunks_by_port ON chunks (port, last_ms);

-- A day's gaps share one row, whose slot_ms is the day's start. An empty direction means the whole port.
CREATE TABLE doubts (
  port INTEGER NOT NULL,
  slot_ms INTEGER NOT NULL,
  direction TEXT NOT NULL,
  kind TEXT NOT NULL,
  first_ms INTEGER NOT NULL,
  last_ms INTEGER NOT NULL,
  times INTEGER NOT NULL,
  bytes TEXT,
  detail TEXT NOT NULL,
  PRIMARY KEY (port, slot_ms, direction, kind)
) STRICT, WITHOUT ROWID;

CREATE TABLE doubt_totals (
  kind TEXT PRIMARY KEY,
  times INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- A row for each change of a port's state. `word` is the device's own, or why the state is unknown.
CREATE TABLE port_states (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  port INTEGER NOT NULL,
  since_ms INTEGER NOT NULL,
  state TEXT NOT NULL,
  word TEXT NOT NULL,
  previous TEXT
) STRICT;
CREATE INDEX port_states_by_port ON port_states (port, since_ms);
