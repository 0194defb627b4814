-- What lets the dashboard sort, filter, count and search without visiting every line (board-view.ts).

-- The board is refreshed a device at a time. In one long index, each of its lines would dirty a different page, and a
-- pass would write gigabytes. So each index is in 64 shelves, with all of a device's lines on one.
ALTER TABLE standings ADD COLUMN shelf INTEGER NOT NULL DEFAULT 0;

CREATE TRIGGER standing_shelved AFTER INSERT ON standings
BEGIN
  UPDATE standings SET shelf = devices.id % 64 FROM devices WHERE name = NEW.device AND standings.id = NEW.id;
END;

CREATE TRIGGER standing_reshelved AFTER UPDATE OF device ON standings
WHEN NEW.shelf != (SELECT id % 64 FROM devices WHERE name = NEW.device)
BEGIN
  UPDATE standings SET shelf = devices.id % 64 FROM devices WHERE name = NEW.device AND standings.id = NEW.id;
END;

-- Given ORDER BY and LIMIT, SQLite takes only the best few from each ISP's part of each shelf.
CREATE INDEX standings_by_percent ON standings (shelf, isp, level, percent, line);
CREATE INDEX standings_by_line ON standings (shelf, isp, line);
CREATE INDEX standings_by_down ON standings (shelf, isp, down_used, line);
CREATE INDEX standings_by_up ON standings (shelf, isp, up_used, line);
CREATE INDEX standings_by_overage ON standings (shelf, isp, overage_cents, line);
CREATE INDEX standings_by_device ON standings (isp, device, port, line);
CREATE INDEX standings_not_up ON standings (isp, state, shelf) WHERE state != 'up';
CREATE INDEX standings_slow ON standings (isp, shelf) WHERE down_sync_bps < down_bps OR up_sync_bps < up_bps;

CREATE VIRTUAL TABLE standings_search USING fts5 (
  line, device, port, content = standings, content_rowid = id, tokenize = trigram, columnsize = 0
);

CREATE TRIGGER standing_added AFTER INSERT ON standings
BEGIN
  INSERT INTO standings_search (rowid, line, device, port) VALUES (NEW.id, NEW.line, NEW.device, NEW.port);
END;

CREATE TRIGGER standing_moved AFTER UPDATE OF device, port ON standings WHEN (OLD.device, OLD.port) != (NEW.device, NEW.port)
BEGIN
  INSERT INTO standings_search (standings_search, rowid, line, device, port)
    VALUES ('delete', OLD.id, OLD.line, OLD.device, OLD.port);
  INSERT INTO standings_search (rowid, line, device, port) VALUES (NEW.id, NEW.line, NEW.device, NEW.port);
END;

CREATE TRIGGER standing_dropped AFTER DELETE ON standings
BEGIN
  INSERT INTO standings_search (standings_search, rowid, line, device, port)
    VALUES ('delete', OLD.id, OLD.line, OLD.device, OLD.port);
END;

-- These keep standing_totals equal to the board, a row at a time.
CREATE TRIGGER standing_counted AFTER INSERT ON standings
BEGIN
  INSERT INTO standing_totals VALUES (NEW.isp, NEW.level, 1, NEW.state IS 'down', NEW.overage_cents, NEW.credit_cents)
  ON CONFLICT DO UPDATE SET lines = lines + 1, lines_down = lines_down + excluded.lines_down,
    overage_cents = overage_cents + excluded.overage_cents, credit_cents = credit_cents + excluded.credit_cents;
END;

CREATE TRIGGER standing_recounted AFTER UPDATE OF isp, level, state, overage_cents, credit_cents ON standings
WHEN (OLD.isp, OLD.level, OLD.state, OLD.overage_cents, OLD.credit_cents)
  IS NOT (NEW.isp, NEW.level, NEW.state, NEW.overage_cents, NEW.credit_cents)
BEGIN
  UPDATE standing_totals SET lines = lines - 1, lines_down = lines_down - (OLD.state IS 'down'),
    overage_cents = overage_cents - OLD.overage_cents, credit_cents = credit_cents - OLD.credit_cents
  WHERE isp = OLD.isp AND level = OLD.level;
  INSERT INTO standing_totals VALUES (NEW.isp, NEW.level, 1, NEW.state IS 'down', NEW.overage_cents, NEW.credit_cents)
  ON CONFLICT DO UPDATE SET lines = lines + 1, lines_down = lines_down + excluded.lines_down,
    overage_cents = overage_cents + excluded.overage_cents, credit_cents = credit_cents + excluded.credit_cents;
END;

CREATE TRIGGER standing_uncounted AFTER DELETE ON standings
BEGIN
  UPDATE standing_totals SET lines = lines - 1, lines_down = lines_down - (OLD.state IS 'down'),
    overage_cents = overage_cents - OLD.overage_cents, credit_cents = credit_cents - OLD.credit_cents
  WHERE isp = OLD.isp AND level = OLD.level;
END;

CREATE INDEX outages_open ON outages (reported_ms) WHERE restored_ms IS NULL OR cause IS NULL;
CREATE INDEX incidents_open ON incidents (began_ms) WHERE ended_ms IS NULL;
