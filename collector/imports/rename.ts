// Reads a request to rename something, from a command's arguments or a route's fields.
import { RENAME_KINDS, type RenameRequest } from "../billing/rename.ts";
import type { Row } from "./row.ts";
import { choice, name, port, prose } from "./values/names.ts";

export function readRename(row: Row): RenameRequest | undefined {
  const kind = row.need("kind", choice(RENAME_KINDS));
  const parser = kind === "port" ? port : name;
  const device = row.may("device", name) ?? undefined;
  const needed = row.complete({
    kind,
    from: row.need("old", parser),
    to: row.need("new", parser),
    reason: row.need("reason", prose),
  });
  return needed && { ...needed, device };
}
