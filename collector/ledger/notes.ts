// Facts about the ledger's file. They are kept beside it, because a damaged ledger could not hold them.
import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { codeOf, Failure } from "../../common/failure.ts";

export const LEDGER_FILE = "ledger.sqlite";

const note = z.object({ timeMs: z.int().min(0).max(8.64e15), detail: z.string() });

export type Note = z.output<typeof note>;

/** The first damage that was found, the latest check that found none, and the latest backup with its path. */
type Subject = "damaged" | "checked" | "backed-up";

const fileOf = (dataDir: string, subject: Subject) => join(dataDir, `${subject}.json`);

export function readNote(dataDir: string, subject: Subject): Note | undefined {
  try {
    return note.parse(JSON.parse(readFileSync(fileOf(dataDir, subject), "utf8")));
  } catch {
    return undefined;
  }
}

export function writeNote(dataDir: string, subject: Subject, content: Note): void {
  const file = fileOf(dataDir, subject);
  try {
    writeFileSync(`${file}.${process.pid}`, `${JSON.stringify(content)}\n`, { flush: true });
    renameSync(`${file}.${process.pid}`, file);
  } catch {
    // A note that cannot be written must not hide the result that it records.
  }
}

export function deleteNote(dataDir: string, subject: Subject): void {
  rmSync(fileOf(dataDir, subject), { force: true });
}

export function isDamage(error: unknown): boolean {
  return /^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error) ?? "");
}

export const DAMAGE_REMEDY =
  "Stop the collector, and restore the latest backup with `linemeter restore`. Agents then send again what it lacks";

export function damageFailure(dataDir: string, detail: string): Failure {
  const cause = `the ledger is damaged (${detail})`;
  return new Failure({ place: join(dataDir, LEDGER_FILE), cause, remedy: DAMAGE_REMEDY }, "unavailable");
}

/** Has `status` and `check` report the damage until it is mended, and returns the error to throw. */
export function noteDamage(dataDir: string, detail: string): Failure {
  if (!readNote(dataDir, "damaged")) writeNote(dataDir, "damaged", { timeMs: Date.now(), detail });
  return damageFailure(dataDir, detail);
}
