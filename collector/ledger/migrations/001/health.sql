-- Each agent's latest report.
CREATE TABLE agents (
  name TEXT PRIMARY KEY,
  version TEXT NOT NULL,
  address TEXT,
  seen_ms INTEGER NOT NULL,
  clock_skew_ms INTEGER NOT NULL,
  -- Every reading that the agent took before this moment has been delivered.
  delivered_through_ms INTEGER NOT NULL,
  spool TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- Each agent's latest poll of each device.
CREATE TABLE device_health (
  agent TEXT NOT NULL REFERENCES agents ON DELETE CASCADE,
  device TEXT NOT NULL,
  polled_ms INTEGER NOT NULL,
  duration_ms INTEGER NOT NULL,
  interval_ms INTEGER NOT NULL,
  outcome TEXT NOT NULL,
  error TEXT,
  ports INTEGER NOT NULL,
  counted_ms INTEGER NOT NULL,
  answered_ms INTEGER,
  failures_in_a_row INTEGER NOT NULL,
  polls INTEGER NOT NULL,
  failures INTEGER NOT NULL,
  PRIMARY KEY (agent, device)
) STRICT, WITHOUT ROWID;

-- Events that staff should hear of. One that recurs is counted, not repeated.
CREATE TABLE alarms (
  kind TEXT NOT NULL,
  subject TEXT NOT NULL,
  severity TEXT NOT NULL,
  cause TEXT NOT NULL,
  remedy TEXT NOT NULL,
  first_ms INTEGER NOT NULL,
  last_ms INTEGER NOT NULL,
  times INTEGER NOT NULL,
  PRIMARY KEY (kind, subject)
) STRICT, WITHOUT ROWID;
