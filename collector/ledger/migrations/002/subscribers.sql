-- Who is at the end of a line. It belongs to the line and not the port, so the port's next line does not inherit it.
CREATE TABLE subscribers (
  line TEXT PRIMARY KEY REFERENCES lines ON DELETE CASCADE,
  subscriber TEXT,
  address TEXT,
  phone TEXT
) STRICT, WITHOUT ROWID;

-- The text in which a search looks (collector/rules/search.ts). The next refresh of the summary completes it.
ALTER TABLE standings ADD COLUMN search_text TEXT NOT NULL DEFAULT '';
UPDATE standings SET search_text = lower(line || ' ' || device || ' ' || port);

DROP TRIGGER standing_added;
DROP TRIGGER standing_moved;
DROP TRIGGER standing_dropped;
DROP TABLE standings_search;

CREATE VIRTUAL TABLE standings_search USING fts5 (
  search_text, content = standings, content_rowid = id, tokenize = trigram, columnsize = 0
);
INSERT INTO standings_search (standings_search) VALUES ('rebuild');

CREATE TRIGGER standing_added AFTER INSERT ON standings
BEGIN
  INSERT INTO standings_search (rowid, search_text) VALUES (NEW.id, NEW.search_text);
END;

CREATE TRIGGER standing_reworded AFTER UPDATE OF search_text ON standings WHEN OLD.search_text != NEW.search_text
BEGIN
  INSERT INTO standings_search (standings_search, rowid, search_text) VALUES ('delete', OLD.id, OLD.search_text);
  INSERT INTO standings_search (rowid, search_text) VALUES (NEW.id, NEW.search_text);
END;

CREATE TRIGGER standing_dropped AFTER DELETE ON standings
BEGIN
  INSERT INTO standings_search (standings_search, rowid, search_text) VALUES ('delete', OLD.id, OLD.search_text);
END;
