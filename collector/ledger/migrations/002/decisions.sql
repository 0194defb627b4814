-- What ISPs ask for and staff decide. Amounts are dollars with two decimals, and `answer` is the reason that staff gave.

CREATE TABLE disputes (
  id TEXT PRIMARY KEY,
  isp TEXT NOT NULL,
  line TEXT,
  period TEXT NOT NULL,
  -- The disputed record's id, followed by its kind, direction, amount and note as they were billed.
  record TEXT NOT NULL,
  kind TEXT NOT NULL,
  direction TEXT,
  billed TEXT NOT NULL,
  working TEXT NOT NULL,
  claimed TEXT NOT NULL,
  reason TEXT NOT NULL,
  received_on TEXT NOT NULL,
  -- The last day to dispute, and the clause that sets it. Null if the tariff sets none.
  last_day TEXT,
  clause TEXT,
  credited TEXT,
  shown_in TEXT,
  entered_ms INTEGER NOT NULL,
  state TEXT NOT NULL,
  decided_ms INTEGER,
  decided_by TEXT,
  answer TEXT
) STRICT;
CREATE INDEX disputes_by_record ON disputes (record);

CREATE TABLE line_requests (
  id TEXT PRIMARY KEY,
  isp TEXT NOT NULL,
  line TEXT NOT NULL,
  kind TEXT NOT NULL,
  down_bps INTEGER,
  up_bps INTEGER,
  -- The first day at the new speed, or the last day in service: as it was asked for, and as it was approved.
  day TEXT NOT NULL,
  approved_day TEXT,
  note TEXT,
  entered_ms INTEGER NOT NULL,
  state TEXT NOT NULL,
  decided_ms INTEGER,
  decided_by TEXT,
  answer TEXT
) STRICT;
CREATE INDEX line_requests_by_line ON line_requests (line);
