-- What enforcement did, means to do or holds back from doing about a line that is over its limit.
CREATE TABLE measures (
  number INTEGER PRIMARY KEY,
  -- Random, so that an agent's record never matches another measure in a ledger restored from a backup.
  id TEXT NOT NULL UNIQUE,
  kind TEXT NOT NULL,
  -- No foreign key: a restriction must still be lifted when its line is withdrawn.
  isp TEXT NOT NULL,
  line TEXT NOT NULL,
  period TEXT NOT NULL,
  direction TEXT NOT NULL,
  used_bytes TEXT NOT NULL,
  limit_bytes TEXT NOT NULL,
  device TEXT NOT NULL,
  port TEXT NOT NULL,
  action TEXT,
  shuts INTEGER NOT NULL,
  order_bytes TEXT,
  amount TEXT,
  state TEXT NOT NULL,
  rule TEXT,
  reason TEXT NOT NULL,
  approved_by TEXT,
  -- A person rejected or lifted it, which spares the line for the rest of the period.
  overruled INTEGER NOT NULL,
  -- It was waiting when a person released the brake, so it does not trip the brake again.
  cleared INTEGER NOT NULL,
  agent TEXT,
  replaced TEXT,
  trouble TEXT,
  opened_ms INTEGER NOT NULL,
  changed_ms INTEGER NOT NULL,
  -- When it was last proposed or queued by a run, which is what the brake counts.
  due_ms INTEGER,
  -- When its agent was last asked to apply or to restore it.
  asked_ms INTEGER,
  applied_ms INTEGER,
  -- When the restriction is to end, or was told to.
  until_ms INTEGER NOT NULL,
  ended_ms INTEGER
) STRICT;
CREATE UNIQUE INDEX measures_open ON measures (line) WHERE ended_ms IS NULL;
CREATE UNIQUE INDEX measures_on_ports ON measures (device, port) WHERE ended_ms IS NULL AND agent IS NOT NULL;
CREATE INDEX measures_by_line ON measures (line, period);
CREATE INDEX measures_by_isp ON measures (isp);
CREATE INDEX measures_by_state ON measures (state);
CREATE INDEX measures_by_due ON measures (due_ms) WHERE due_ms IS NOT NULL AND cleared = 0;

CREATE TABLE exemptions (
  line TEXT PRIMARY KEY,
  reason TEXT NOT NULL,
  actor TEXT NOT NULL,
  since_ms INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- The actions that each agent says it can take on each device.
CREATE TABLE action_offers (
  device TEXT NOT NULL,
  action TEXT NOT NULL,
  agent TEXT NOT NULL REFERENCES agents ON DELETE CASCADE,
  shuts INTEGER NOT NULL,
  PRIMARY KEY (device, action, agent)
) STRICT, WITHOUT ROWID;
CREATE INDEX action_offers_by_agent ON action_offers (agent);
