-- A token is 256 random bits, so a plain hash keeps it safe. Several may share a name, which allows rotation.
CREATE TABLE tokens (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  hash BLOB NOT NULL UNIQUE,
  name TEXT NOT NULL,
  role TEXT NOT NULL,
  isp TEXT,
  -- A JSON list of the devices that an agent may report, or null for any.
  devices TEXT,
  created_ms INTEGER NOT NULL,
  used_ms INTEGER,
  revoked_ms INTEGER
) STRICT;
