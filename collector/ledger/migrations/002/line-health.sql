-- Line health is never used for billing. Its ports are kept apart from `ports`, because an ONT may have a signal and no
-- counters, and a row in `ports` means that the port is metered.
CREATE TABLE health_ports (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  device TEXT NOT NULL,
  port TEXT NOT NULL,
  time_ms INTEGER NOT NULL,
  -- The latest reading and the last day's retrains and drops, as JSON (line-health.ts).
  latest TEXT NOT NULL,
  UNIQUE (device, port)
) STRICT;

-- The samples that one poll brought for the ports whose id, divided by 64, is `block`: deflated JSON.
CREATE TABLE health_samples (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  block INTEGER NOT NULL,
  last_ms INTEGER NOT NULL,
  packed BLOB NOT NULL
) STRICT;
CREATE INDEX health_samples_by_block ON health_samples (block, last_ms);
