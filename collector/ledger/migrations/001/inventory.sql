-- What staff enter. A withdrawn row is deleted; the audit trail keeps what it held.

CREATE TABLE lines (
  id TEXT PRIMARY KEY,
  isp TEXT NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX lines_by_isp ON lines (isp, id);

-- Devices and ports are names here, because a line may be sold before its port is first read.
CREATE TABLE line_spans (
  line TEXT NOT NULL REFERENCES lines ON DELETE CASCADE,
  first_day TEXT NOT NULL,
  last_day TEXT,
  device TEXT NOT NULL,
  port TEXT NOT NULL,
  down_bps INTEGER NOT NULL,
  up_bps INTEGER NOT NULL,
  monthly_charge TEXT,
  moved INTEGER NOT NULL,
  PRIMARY KEY (line, first_day)
) STRICT, WITHOUT ROWID;
CREATE INDEX line_spans_by_port ON line_spans (device, port, first_day);

CREATE TABLE orders (
  id TEXT PRIMARY KEY,
  line TEXT NOT NULL REFERENCES lines,
  direction TEXT NOT NULL,
  bytes INTEGER NOT NULL,
  from_period TEXT NOT NULL,
  through_period TEXT
) STRICT, WITHOUT ROWID;
CREATE INDEX orders_by_line ON orders (line);

CREATE TABLE outages (
  line TEXT NOT NULL REFERENCES lines,
  id TEXT NOT NULL,
  began_ms INTEGER,
  reported_ms INTEGER NOT NULL,
  restored_ms INTEGER,
  notified_ms INTEGER,
  cause TEXT,
  PRIMARY KEY (line, id)
) STRICT, WITHOUT ROWID;
CREATE INDEX outages_by_id ON outages (id);
CREATE INDEX outages_by_time ON outages (reported_ms);

CREATE TABLE adjustments (
  id TEXT PRIMARY KEY,
  isp TEXT NOT NULL,
  line TEXT,
  period TEXT NOT NULL,
  amount TEXT NOT NULL,
  reason TEXT NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX adjustments_by_period ON adjustments (isp, period);
