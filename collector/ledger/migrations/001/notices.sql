-- What an ISP or the NOC is told. Nothing here is ever deleted: it is the proof that they were.
CREATE TABLE notices (
  number INTEGER PRIMARY KEY,
  -- Derived from what the notice is about, so that the same event can never be raised twice.
  id TEXT NOT NULL UNIQUE,
  -- Null for the NOC.
  isp TEXT,
  kind TEXT NOT NULL,
  line TEXT,
  direction TEXT,
  period TEXT,
  threshold REAL,
  used_bytes TEXT,
  limit_bytes TEXT,
  reference TEXT,
  text TEXT NOT NULL,
  details TEXT NOT NULL,
  raised_ms INTEGER NOT NULL,
  -- If no digest has taken it by then, it is no longer news and is never sent.
  lapses_ms INTEGER NOT NULL,
  urgent INTEGER NOT NULL,
  digest INTEGER REFERENCES digests,
  delivered_ms INTEGER,
  -- Its delivery has yet to be entered in the outage report.
  follow_up INTEGER NOT NULL
) STRICT;
CREATE INDEX notices_by_isp ON notices (isp);
CREATE INDEX notices_by_line ON notices (line) WHERE line IS NOT NULL;
CREATE INDEX notices_by_digest ON notices (digest) WHERE digest IS NOT NULL;
CREATE INDEX notices_waiting ON notices (isp, urgent, lapses_ms) WHERE digest IS NULL;
CREATE INDEX notices_to_follow_up ON notices (delivered_ms) WHERE follow_up = 1;

-- Notices gathered for one ISP or the NOC. The gzipped bodies are fixed here, so every retry sends the same.
CREATE TABLE digests (
  number INTEGER PRIMARY KEY,
  isp TEXT,
  made_ms INTEGER NOT NULL,
  notices INTEGER NOT NULL,
  subject TEXT NOT NULL
) STRICT;
CREATE INDEX digests_by_isp ON digests (isp);

CREATE TABLE digest_bodies (
  digest INTEGER NOT NULL REFERENCES digests,
  channel TEXT NOT NULL,
  packed BLOB NOT NULL,
  PRIMARY KEY (digest, channel)
) STRICT;

-- The outbox: one digest on its way to one recipient.
CREATE TABLE deliveries (
  number INTEGER PRIMARY KEY,
  -- The webhook-id, or the Message-ID before its @.
  id TEXT NOT NULL UNIQUE,
  digest INTEGER NOT NULL REFERENCES digests,
  channel TEXT NOT NULL,
  -- An address, or a webhook's origin: the rest of a URL may be a secret.
  recipient TEXT NOT NULL,
  state TEXT NOT NULL,
  -- A resend starts these two again.
  queued_ms INTEGER NOT NULL,
  tries INTEGER NOT NULL,
  next_ms INTEGER,
  delivered_ms INTEGER
) STRICT;
CREATE INDEX deliveries_by_digest ON deliveries (digest);
CREATE INDEX deliveries_by_state ON deliveries (state, next_ms);

-- Written before anything is sent. One with no outcome is under way, or was cut short by a crash.
CREATE TABLE delivery_attempts (
  number INTEGER PRIMARY KEY,
  delivery INTEGER NOT NULL REFERENCES deliveries,
  server TEXT NOT NULL,
  started_ms INTEGER NOT NULL,
  ended_ms INTEGER,
  outcome TEXT,
  reply TEXT
) STRICT;
CREATE INDEX delivery_attempts_by_delivery ON delivery_attempts (delivery);

-- Troubles that the NOC has been told of and that have not yet stayed away.
CREATE TABLE trouble_episodes (
  kind TEXT NOT NULL,
  subject TEXT NOT NULL,
  cause TEXT NOT NULL,
  since_ms INTEGER NOT NULL,
  gone_ms INTEGER,
  PRIMARY KEY (kind, subject)
) STRICT, WITHOUT ROWID;
