// Half an export must never pass for a whole one, in a folder or in a pipe.
import { randomUUID } from "node:crypto";
import { open, realpath, rename, rm, stat, unlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import type { Readable } from "node:stream";
import { codeOf, Failure, reasonOf } from "./failure.ts";

type Pieces = AsyncIterable<string> | Iterable<string>;

function explain(error: unknown, place: string, remedy: string): unknown {
  if (!/^E[A-Z]+$/.test(codeOf(error) ?? "")) return error;
  return new Failure({ place, cause: `the file cannot be written (${reasonOf(error)})`, remedy }, "unavailable");
}

/** Renaming would replace a link, a pipe or a device itself, so a link is followed and the others are refused. */
async function replaceable(path: string): Promise<string> {
  const existing = await stat(path).catch(() => undefined);
  if (!existing) return path;
  if (existing.isFile()) return realpath(path);
  throw new Failure({ place: path, cause: "this is not an ordinary file", remedy: "Name a file to write" });
}

/** The file appears whole and durable, or not at all. Until then it has a hidden name that no importer looks for. */
export async function writeWhole(name: string, pieces: Pieces): Promise<void> {
  const path = await replaceable(name);
  const partial = join(dirname(path), `.${basename(path)}.${randomUUID().slice(0, 8)}.partial`);
  try {
    const file = await open(partial, "wx");
    try {
      await writeFile(file, pieces);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(partial, path);
    const folder = await open(dirname(path), "r");
    // Some systems cannot sync a folder; the file is whole all the same.
    await folder.sync().catch(() => {});
    await folder.close();
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {});
    throw explain(error, path, "Check that its folder exists, has space, and may be written by this user");
  }
}

/** Holds text back in a nameless temporary file until the last of it has been made, and then gives it as a stream. */
export async function spoolWhole(pieces: Pieces): Promise<Readable> {
  const path = join(tmpdir(), `linemeter-${randomUUID()}`);
  const remedy = "Set TMPDIR to a folder that has space and may be written by this user";
  const file = await open(path, "wx+", 0o600).catch((error) => {
    throw explain(error, tmpdir(), remedy);
  });
  try {
    await unlink(path);
    await writeFile(file, pieces);
    return file.createReadStream({ start: 0 });
  } catch (error) {
    await file.close();
    throw explain(error, tmpdir(), remedy);
  }
}

/** Whether `file` is what a crash left of an attempt to write `name`. */
export function isPartialOf(file: string, name: string): boolean {
  return file.startsWith(`.${name}.`) && file.endsWith(".partial");
}
