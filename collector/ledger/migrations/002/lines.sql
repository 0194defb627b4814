-- A span has a row for each of its ports, so that every query by port finds bonded ports too.
CREATE TABLE new_line_spans (
  line TEXT NOT NULL REFERENCES lines ON DELETE CASCADE,
  first_day TEXT NOT NULL,
  last_day TEXT,
  -- Both are empty for a circuit that is never polled.
  device TEXT NOT NULL,
  port TEXT NOT NULL,
  down_bps INTEGER NOT NULL,
  up_bps INTEGER NOT NULL,
  monthly_charge TEXT,
  moved INTEGER NOT NULL,
  -- JSON, for a dedicated circuit: service, term, miles, ends, terminations and package.
  circuit TEXT,
  -- 0 for the line's first port. Its bonded ports count from 1, and repeat only its days and speeds.
  bonded INTEGER NOT NULL DEFAULT 0,
  PRIMARY KEY (line, first_day, bonded)
) STRICT, WITHOUT ROWID;

INSERT INTO new_line_spans SELECT *, NULL, 0 FROM line_spans;
DROP TABLE line_spans;
ALTER TABLE new_line_spans RENAME TO line_spans;
CREATE INDEX line_spans_by_port ON line_spans (device, port, first_day, last_day);

CREATE TRIGGER line_span_added AFTER INSERT ON line_spans
BEGIN UPDATE devices SET lines_changed = 1 WHERE name = NEW.device AND NOT lines_changed; END;
CREATE TRIGGER line_span_changed AFTER UPDATE ON line_spans
BEGIN UPDATE devices SET lines_changed = 1 WHERE name IN (OLD.device, NEW.device); END;
CREATE TRIGGER line_span_removed AFTER DELETE ON line_spans
BEGIN UPDATE devices SET lines_changed = 1 WHERE name = OLD.device AND NOT lines_changed; END;
