-- What `verify` last found in the current period, for `status` and the dashboard. It can be rebuilt at any time.
CREATE TABLE findings (
  device TEXT NOT NULL,
  kind TEXT NOT NULL,
  port TEXT,
  line TEXT,
  -- How many sold lines it concerns.
  lines INTEGER NOT NULL,
  detail TEXT NOT NULL,
  remedy TEXT NOT NULL
) STRICT;
CREATE INDEX findings_by_device ON findings (device, kind);

-- Findings that staff have looked into and accepted. A null port means all of the device's, and null times mean always.
CREATE TABLE accepted_findings (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  device TEXT NOT NULL,
  port TEXT,
  kind TEXT NOT NULL,
  period TEXT,
  from_ms INTEGER,
  until_ms INTEGER,
  reason TEXT NOT NULL,
  actor TEXT NOT NULL,
  accepted_ms INTEGER NOT NULL
) STRICT;
CREATE INDEX accepted_findings_by_device ON accepted_findings (device);
