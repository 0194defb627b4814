-- Every change that a person or a policy makes. Ids only grow, so other parts follow the trail with a cursor.
CREATE TABLE audit (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  time_ms INTEGER NOT NULL,
  actor TEXT NOT NULL,
  action TEXT NOT NULL,
  subject TEXT NOT NULL,
  isp TEXT,
  line TEXT,
  reason TEXT,
  before TEXT,
  after TEXT
) STRICT;
CREATE INDEX audit_by_line ON audit (line, id) WHERE line IS NOT NULL;

CREATE TRIGGER audit_is_never_changed BEFORE UPDATE ON audit
BEGIN SELECT raise(ABORT, 'the audit trail is only ever added to'); END;
CREATE TRIGGER audit_is_never_deleted BEFORE DELETE ON audit
BEGIN SELECT raise(ABORT, 'the audit trail is only ever added to'); END;
