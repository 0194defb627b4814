-- How the billing system's names for a device's ports become the device's own (collector/rules/port-patterns.ts).
CREATE TABLE port_patterns (
  id INTEGER PRIMARY KEY,
  device TEXT NOT NULL,
  from_pattern TEXT NOT NULL,
  to_pattern TEXT NOT NULL,
  UNIQUE (device, from_pattern)
) STRICT;

-- The names that patterns have replaced in each line, so that a wrong pattern can be corrected or withdrawn.
CREATE TABLE written_ports (
  device TEXT NOT NULL,
  line TEXT NOT NULL REFERENCES lines ON DELETE CASCADE,
  written TEXT NOT NULL,
  PRIMARY KEY (line, device, written)
) STRICT, WITHOUT ROWID;
