CREATE TABLE incidents (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  device TEXT NOT NULL,
  -- Null when its lines are on more than one card.
  card TEXT,
  kind TEXT NOT NULL,
  began_ms INTEGER NOT NULL,
  ended_ms INTEGER,
  lines INTEGER NOT NULL,
  lines_down INTEGER NOT NULL
) STRICT;
CREATE INDEX incidents_by_device ON incidents (device, began_ms);
CREATE INDEX incidents_by_time ON incidents (began_ms);

-- A sold port that went from up to down. Those that join no incident are dropped after a day.
CREATE TABLE falls (
  device TEXT NOT NULL,
  down_ms INTEGER NOT NULL,
  port TEXT NOT NULL,
  up_ms INTEGER,
  kind TEXT NOT NULL,
  word TEXT NOT NULL,
  incident INTEGER REFERENCES incidents,
  noted_ms INTEGER NOT NULL,
  PRIMARY KEY (device, down_ms, port)
) STRICT, WITHOUT ROWID;
CREATE INDEX falls_by_incident ON falls (incident, noted_ms);
CREATE INDEX falls_still_down ON falls (device, port) WHERE up_ms IS NULL;

CREATE TABLE maintenance (
  id TEXT PRIMARY KEY,
  device TEXT NOT NULL,
  from_ms INTEGER NOT NULL,
  until_ms INTEGER NOT NULL,
  reason TEXT NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX maintenance_by_device ON maintenance (device, until_ms);
