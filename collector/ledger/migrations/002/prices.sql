-- Quantities of a tariff's priced elements. They are priced when they are billed.
CREATE TABLE charges (
  id TEXT PRIMARY KEY,
  isp TEXT NOT NULL,
  line TEXT,
  period TEXT NOT NULL,
  element TEXT NOT NULL,
  quantity TEXT NOT NULL,
  miles INTEGER,
  share TEXT
) STRICT, WITHOUT ROWID;
CREATE INDEX charges_by_period ON charges (isp, period);

-- 1 if both directions' use counts toward down_limit.
ALTER TABLE standings ADD COLUMN summed INTEGER NOT NULL DEFAULT 0;
