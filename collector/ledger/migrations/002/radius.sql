-- A device that is a source of RADIUS accounting. It has no row in `meters`. The agent is null once none has the source.
CREATE TABLE radius_sources (
  device INTEGER PRIMARY KEY REFERENCES devices,
  agent TEXT,
  interval_ms INTEGER NOT NULL,
  first_ms INTEGER,
  last_ms INTEGER,
  -- JSON: what the agent has had to pass over.
  troubles TEXT NOT NULL
) STRICT;

-- The stretches of time in which a source's records kept coming. A line with no session then carried nothing.
CREATE TABLE radius_heard (
  device INTEGER NOT NULL,
  from_ms INTEGER NOT NULL,
  to_ms INTEGER NOT NULL,
  PRIMARY KEY (device, to_ms)
) STRICT, WITHOUT ROWID;

-- Each NAS's latest Accounting-On or Off.
CREATE TABLE radius_restarts (
  device INTEGER NOT NULL,
  nas TEXT NOT NULL,
  time_ms INTEGER NOT NULL,
  PRIMARY KEY (device, nas)
) STRICT, WITHOUT ROWID;

-- Raw records. One that shares its time with another of its port is stored a millisecond later, as InfluxDB needs.
-- `serial` rises with each record that is stored or whose bytes change, and InfluxDB is fed in that order.
CREATE TABLE radius_records (
  port INTEGER NOT NULL,
  time_ms INTEGER NOT NULL,
  serial INTEGER NOT NULL,
  stored_ms INTEGER NOT NULL,
  kind TEXT NOT NULL,
  session TEXT NOT NULL,
  nas TEXT NOT NULL,
  seconds INTEGER,
  down INTEGER,
  up INTEGER,
  interval_ms INTEGER NOT NULL,
  down_added INTEGER NOT NULL,
  up_added INTEGER NOT NULL,
  PRIMARY KEY (port, time_ms)
) STRICT, WITHOUT ROWID;
CREATE INDEX radius_records_by_serial ON radius_records (serial);

-- A port's meter (session-meters.ts), now and as it stood after the records that retention has deleted.
CREATE TABLE radius_meters (
  port INTEGER PRIMARY KEY,
  last_ms INTEGER NOT NULL,
  -- The NAS and the latest record of the port's latest session, unless that has stopped.
  open_nas TEXT,
  open_ms INTEGER,
  -- The latest beginning of a session whose first record was only a baseline.
  baseline_ms INTEGER NOT NULL,
  meter TEXT NOT NULL,
  pruned_meter TEXT
) STRICT;
