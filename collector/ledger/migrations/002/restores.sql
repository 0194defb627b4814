-- What was closed, or billed in advance, in a ledger that a restore replaced, and is open in the backup.
CREATE TABLE lost_closings (
  isp TEXT NOT NULL,
  period TEXT NOT NULL,
  -- 'whole' or 'advance'.
  part TEXT NOT NULL,
  -- 0 if nothing is left to show whether it was closed.
  certain INTEGER NOT NULL,
  -- The control total that was billed, if it is known.
  count INTEGER,
  amount TEXT,
  PRIMARY KEY (isp, period, part)
) STRICT, WITHOUT ROWID;
