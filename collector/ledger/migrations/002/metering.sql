-- Retention has deleted the port's readings through this time, so those days cannot be metered again.
ALTER TABLE ports ADD COLUMN pruned_ms INTEGER;
UPDATE ports SET pruned_ms = coalesce(
  (SELECT min(first_ms) FROM chunks WHERE port = ports.id),
  (SELECT min(first_ms) FROM journal WHERE device = ports.device),
  unixepoch() * 1000
) - 1;
UPDATE ports SET pruned_ms = NULL WHERE pruned_ms < first_seen_ms;

-- Format 1 left InfluxDB's points as they were when a line was corrected, so those sent until now may have wrong tags.
INSERT INTO marks SELECT 'series.stale_tags_ms', unixepoch() * 1000 FROM marks WHERE name = 'series.cursor';

-- 1 for a day that format 1 metered. All of its bytes count toward overage, so that an upgrade changes no total.
ALTER TABLE usage ADD COLUMN format_1 INTEGER NOT NULL DEFAULT 1;

-- The part of a day's usage that is its share of a long step, which ran from first_day through last_day.
CREATE TABLE long_steps (
  port INTEGER NOT NULL,
  day INTEGER NOT NULL,
  first_day INTEGER NOT NULL,
  last_day INTEGER NOT NULL,
  down INTEGER NOT NULL,
  up INTEGER NOT NULL,
  PRIMARY KEY (port, day, first_day, last_day)
) STRICT, WITHOUT ROWID;

-- A port's meter (meters-format.ts) after every reading before the day began. The day leads the key, as in `usage`.
CREATE TABLE meter_checkpoints (
  day INTEGER NOT NULL,
  port INTEGER NOT NULL,
  packed BLOB NOT NULL,
  PRIMARY KEY (day, port)
) STRICT, WITHOUT ROWID;

-- Ports that must be metered again, from the reading at from_ms on. A row is deleted in the transaction that does it.
CREATE TABLE remeter_queue (
  port INTEGER PRIMARY KEY,
  from_ms INTEGER NOT NULL
) STRICT;

-- What staff have stated with `linemeter remeter`. `ports` is a name or a glob. A withdrawn fact is kept.
CREATE TABLE counter_facts (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  device INTEGER NOT NULL REFERENCES devices,
  ports TEXT NOT NULL,
  from_ms INTEGER NOT NULL,
  until_ms INTEGER,
  swap INTEGER NOT NULL,
  wraps_at_32 INTEGER NOT NULL,
  clears_on_read INTEGER NOT NULL,
  accept_refused INTEGER NOT NULL,
  max_speed_bps INTEGER,
  reason TEXT NOT NULL,
  actor TEXT NOT NULL,
  stated_ms INTEGER NOT NULL,
  withdrawn_ms INTEGER
) STRICT;
CREATE INDEX counter_facts_by_device ON counter_facts (device);

-- A row for each change of the serial number of a port's ONT.
CREATE TABLE port_serials (
  port INTEGER NOT NULL,
  since_ms INTEGER NOT NULL,
  serial TEXT NOT NULL,
  PRIMARY KEY (port, since_ms)
) STRICT, WITHOUT ROWID;

-- Points that InfluxDB must delete before it is sent more, because their tags or times are no longer right.
CREATE TABLE series_deletions (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  device_tag TEXT NOT NULL,
  port_tag TEXT NOT NULL,
  -- The port whose readings of that time are then sent again.
  port INTEGER NOT NULL,
  first_ms INTEGER NOT NULL,
  last_ms INTEGER NOT NULL,
  queued_ms INTEGER NOT NULL
) STRICT;
CREATE INDEX series_deletions_by_device ON series_deletions (device_tag, id);
CREATE INDEX series_deletions_by_port ON series_deletions (port);

-- 1 for a line that is in service today and whose port is not being metered.
ALTER TABLE standings ADD COLUMN unmetered INTEGER NOT NULL DEFAULT 0;
CREATE INDEX standings_unmetered ON standings (isp) WHERE unmetered;
CREATE INDEX standings_without_port ON standings (isp) WHERE state IS NULL;
