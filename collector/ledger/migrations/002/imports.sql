-- An import's checked rows, in gzipped parts. A part is deleted in the transaction that stores its rows.
CREATE TABLE import_parts (
  number INTEGER PRIMARY KEY,
  import TEXT NOT NULL,
  written_ms INTEGER NOT NULL,
  packed BLOB NOT NULL
) STRICT;
CREATE INDEX import_parts_by_import ON import_parts (import, number);
