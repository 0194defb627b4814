// An import on its way into the ledger. Its parts change nothing until it is accepted, and are all stored once it is.
import { gunzipSync, gzipSync } from "node:zlib";
import { Failure } from "../../common/failure.ts";
import { DAY_MS } from "../../common/units.ts";
import type { Author } from "./audit.ts";
import type { Ledger } from "./ledger.ts";
import { deleteMark, readMark, writeMark } from "./marks.ts";
import type { Staged } from "./stage.ts";

const MARK = "import.accepted";

export interface AcceptedImport {
  id: string;
  kind: string;
  author: Author;
  reason: string;
}

export function packPart(rows: Staged[]): Buffer {
  return gzipSync(JSON.stringify(rows), { level: 1 });
}

export function addPart(ledger: Ledger, id: string, packed: Buffer): void {
  ledger.sql("INSERT INTO import_parts VALUES (NULL, ?, ?, ?)").run(id, Date.now(), packed);
}

export function countParts(ledger: Ledger, id: string): number {
  return ledger.sql<number>("SELECT count(*) FROM import_parts WHERE import = ?").pluck().get(id) ?? 0;
}

/** Call inside a transaction, when there is no accepted import. */
export function acceptImport(ledger: Ledger, accepted: AcceptedImport): void {
  writeMark(ledger, MARK, JSON.stringify(accepted));
}

/** The import that is partly stored, if any. */
export function acceptedImport(ledger: Ledger): AcceptedImport | undefined {
  const mark = readMark(ledger, MARK);
  return mark === undefined ? undefined : JSON.parse(mark);
}

export function endImport(ledger: Ledger): void {
  deleteMark(ledger, MARK);
}

/** Removes the accepted import's next part, and with the last one the import. Store its rows in the same transaction. */
export function takePart(ledger: Ledger, { id }: AcceptedImport): Staged[] {
  const first = "SELECT min(number) FROM import_parts WHERE import = ?";
  const take = ledger.sql<Buffer>(`DELETE FROM import_parts WHERE number = (${first}) RETURNING packed`);
  const packed = take.pluck().get(id);
  if (ledger.sql(first).pluck().get(id) === null) endImport(ledger);
  return packed ? JSON.parse(gunzipSync(packed).toString()) : [];
}

/** Deletes one part that was left by an import which, a day ago or more, stopped unaccepted or was given up. */
export function deleteAbandonedPart(ledger: Ledger, nowMs: number): boolean {
  const query = "SELECT number FROM import_parts WHERE written_ms < ? AND import IS NOT ? LIMIT 1";
  const number = ledger
    .sql<number>(query)
    .pluck()
    .get(nowMs - DAY_MS, acceptedImport(ledger)?.id ?? null);
  if (number !== undefined) ledger.write(() => ledger.sql("DELETE FROM import_parts WHERE number = ?").run(number));
  return number !== undefined;
}

/** For work that must not see half of an import, or change what its rows were checked against. */
export function refuseDuringImport(ledger: Ledger): void {
  const accepted = acceptedImport(ledger);
  if (!accepted) return;
  const cause = `an import of ${accepted.kind} is being stored`;
  throw new Failure({ cause, remedy: "Try again when it has finished" }, "unavailable");
}
