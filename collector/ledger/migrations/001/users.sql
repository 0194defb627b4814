CREATE TABLE users (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL UNIQUE COLLATE NOCASE,
  role TEXT NOT NULL,
  isp TEXT,
  -- An scrypt hash with its salt and cost. Null until the user has chosen a password.
  password TEXT,
  created_ms INTEGER NOT NULL,
  signed_in_ms INTEGER
) STRICT;

-- Sessions and links are 256 random bits, so a plain hash keeps them safe.
CREATE TABLE sessions (
  hash BLOB PRIMARY KEY,
  user INTEGER NOT NULL REFERENCES users ON DELETE CASCADE,
  expires_ms INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX sessions_by_user ON sessions (user, expires_ms);

CREATE TABLE links (
  hash BLOB PRIMARY KEY,
  purpose TEXT NOT NULL,
  -- Null for the link that makes the first user.
  user INTEGER REFERENCES users ON DELETE CASCADE,
  expires_ms INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- What a write with an Idempotency-Key was answered. The answer is null where it held a secret.
CREATE TABLE answers (
  key BLOB PRIMARY KEY,
  request BLOB NOT NULL,
  answer TEXT,
  time_ms INTEGER NOT NULL
) STRICT;
CREATE INDEX answers_by_time ON answers (time_ms);
