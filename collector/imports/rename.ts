// Reads a request to rename something, from a command's arguments or a route's fields.
import { RENAME_KINDS, type RenameRequest } from "../billing/rename.ts";
import { knownDevices } from "../ledger/pages.ts";
import type { Site } from "../site/site.ts";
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
  return (
    needed && (kind === "port" && device === undefined ? withDevice(row.file.site, needed) : { ...needed, device })
  );
}

/** A port may be written `DEVICE/PORT` or `DEVICE:PORT`. Port names hold those marks too, so the device is looked up. */
function withDevice({ ledger }: Site, request: RenameRequest): RenameRequest {
  const prefixes = knownDevices(ledger).flatMap((device) => [`${device}/`, `${device}:`]);
  const [prefix] = prefixes.filter((each) => request.from.startsWith(each)).sort((a, b) => b.length - a.length);
  if (prefix === undefined) return request;
  const bare = (text: string) => (text.startsWith(prefix) ? text.slice(prefix.length) : text);
  return { ...request, device: prefix.slice(0, -1), from: bare(request.from), to: bare(request.to) };
}
