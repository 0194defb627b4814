// Atomic writes: a reader never sees a half-written file or stream, even after a crash or a power cut.
import { randomUUID } from "node:crypto";
import { accessSync, constants, existsSync, statSync } from "node:fs";
import { mkdir, open, realpath, rename, rm, stat, unlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import type { Readable } from "node:stream";
import { codeOf, Failure, reasonOf } from "./failure.ts";

type Pieces = AsyncIterable<string> | Iterable<string>;

interface WriteOptions {
  /** The temporary file, on the same file system as the target. The caller cleans up any that a crash leaves. */
  partial: string;
  /** Fails if `partial` exists, instead of overwriting it. For folders that other users can write to. */
  exclusive?: boolean;
  /** The file being replaced, whose owner and permissions the new one has from the start. */
  like?: { mode: number; uid: number; gid: number };
  /** Creates the target's folder if it is missing, and syncs that folder's parent too. */
  createFolder?: boolean;
  /** For network shares and other file systems that cannot sync a folder. The file is complete either way. */
  ignoreFolderSyncError?: boolean;
}

/** Flushes a file's content, or a folder's list of names, to disk. Skipped on Windows, which cannot sync a read handle. */
export async function syncToDisk(path: string): Promise<void> {
  if (process.platform === "win32") return;
  const handle = await open(path, "r");
  await handle.sync().finally(() => handle.close());
}

/** Renames a complete, already synced file to `path`, then syncs the folder so that the rename survives a power cut. */
export async function moveIntoPlace(partial: string, path: string, ignoreFolderSyncError = false): Promise<void> {
  await rename(partial, path);
  await syncToDisk(dirname(path)).catch((error) => {
    if (!ignoreFolderSyncError) throw error;
  });
}

/** Creates or replaces `path` atomically. When this resolves, the file and its folder are both synced to disk. */
export async function writeAtomically(path: string, content: string | Buffer | Pieces, options: WriteOptions) {
  const { partial, exclusive, like, createFolder, ignoreFolderSyncError } = options;
  if (createFolder) await mkdir(dirname(path), { recursive: true });
  const file = await open(partial, exclusive ? "wx" : "w", like && 0o600);
  try {
    await Promise.resolve(like && file.chown(like.uid, like.gid).then(() => file.chmod(like.mode)))
      .then(() => writeFile(file, content))
      .then(() => file.sync())
      .finally(() => file.close());
    await moveIntoPlace(partial, path, ignoreFolderSyncError);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {});
    throw error;
  }
  if (createFolder) await syncToDisk(dirname(dirname(path)));
}

function explain(error: unknown, place: string, remedy: string): unknown {
  if (!/^E[A-Z]+$/.test(codeOf(error) ?? "")) return error;
  return new Failure({ place, cause: `the file cannot be written (${reasonOf(error)})`, remedy }, "unavailable");
}

/** A rename would replace a symlink, pipe or device itself, so follow a symlink and reject the others. */
async function replaceable(path: string): Promise<string> {
  const existing = await stat(path).catch(() => undefined);
  if (!existing) return path;
  if (existing.isFile()) return realpath(path);
  throw new Failure({ place: path, cause: "this is not an ordinary file", remedy: "Name a file to write" });
}

/**
 * Writes an export atomically. Until it is complete, it has a hidden temporary name that an importer will not pick up.
 */
export async function writeWhole(name: string, pieces: Pieces): Promise<void> {
  const path = await replaceable(name);
  const partial = join(dirname(path), `.${basename(path)}.${randomUUID().slice(0, 8)}.partial`);
  try {
    await writeAtomically(path, pieces, { partial, exclusive: true, ignoreFolderSyncError: true });
  } catch (error) {
    throw explain(error, path, "Check that its folder exists, has space, and may be written by this user");
  }
}

/**
 * Buffers text in an unlinked temporary file, and streams it only once complete, so that a failure never yields partial
 * output.
 */
export async function spoolWhole(pieces: Pieces): Promise<Readable> {
  const path = join(tmpdir(), `linemeter-${randomUUID()}`);
  const remedy = "Set TMPDIR to a folder that has space and may be written by this user";
  const file = await open(path, "wx+", 0o600).catch((error) => {
    throw explain(error, tmpdir(), remedy);
  });
  try {
    await unlink(path);
    await writeFile(file, pieces);
    return file.createReadStream({ start: 0, highWaterMark: 2 ** 20 });
  } catch (error) {
    await file.close();
    throw explain(error, tmpdir(), remedy);
  }
}

/** Whether `file` is a temporary file that a crash left while `writeWhole` was writing `name`. */
export function isPartialOf(file: string, name: string): boolean {
  return file.startsWith(`.${name}.`) && file.endsWith(".partial");
}

/**
 * Returns the folder, or else the nearest one above it, in which it would be created. Throws unless this user may write
 * there. `setting` names the folder in the error.
 */
export function writableFolder(folder: string, setting: string): string {
  if (!existsSync(folder) && dirname(folder) !== folder) return writableFolder(dirname(folder), setting);
  try {
    if (!statSync(folder).isDirectory()) throw new Error("this is not a folder");
    accessSync(folder, constants.W_OK);
    return folder;
  } catch (error) {
    const remedy = `Check ${setting}, and that this user may write there`;
    throw new Failure({ place: folder, cause: reasonOf(error), remedy });
  }
}
