// Finds a folder's detail files and reads on in each. Files are never locked or changed, since FreeRADIUS owns them.
import { createHash } from "node:crypto";
import { type FileHandle, open, readdir, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import { codeOf, reasonOf } from "../../common/failure.ts";
import { type DetailEntry, parseDetail } from "./detail.ts";

/** About a thousand records. No true record comes near this size. */
const CHUNK_BYTES = 512 * 1024;
const HEAD_BYTES = 1024;
const MAX_DEPTH = 4;
const COMPRESSED = /\.(gz|bz2|xz|zst|zip)$/;

export interface DetailFile {
  path: string;
  /** Stays the same when the file is renamed. */
  inode: string;
  size: number;
  changedMs: number;
}

/** How far a file has been read. `head` is a hash of its first bytes, which tells a new file on an old inode. */
export interface Position {
  offset: number;
  line: number;
  head: string;
}

export const FILE_START: Position = { offset: 0, line: 1, head: "" };

/** The files are sorted by name, so that every client's earlier days come first. */
export async function findDetailFiles(folder: string): Promise<{ files: DetailFile[]; faults: string[] }> {
  const found = { files: [] as DetailFile[], faults: [] as string[] };
  async function visit(path: string, depth: number): Promise<void> {
    try {
      const about = await stat(path);
      if (about.isDirectory() && depth <= MAX_DEPTH) {
        for (const name of await readdir(path)) await visit(join(path, name), depth + 1);
      } else if (about.isFile() && (depth === 0 || /^detail/.test(basename(path))) && !COMPRESSED.test(path)) {
        found.files.push({ path, inode: `${about.dev}:${about.ino}`, size: about.size, changedMs: about.mtimeMs });
      }
    } catch (error) {
      // A file may be rotated away between the listing and this look at it.
      if (depth === 0 || codeOf(error) !== "ENOENT") found.faults.push(`${path}: ${reasonOf(error)}`);
    }
  }
  await visit(folder, 0);
  found.files.sort((a, b) => basename(a.path).localeCompare(basename(b.path)));
  return found;
}

async function readAt(file: FileHandle, offset: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, offset);
  return buffer.subarray(0, bytesRead);
}

async function headOf(file: FileHandle, offset: number): Promise<string> {
  const head = await readAt(file, 0, Math.min(offset, HEAD_BYTES));
  return createHash("sha256").update(head).digest("base64url").slice(0, 16);
}

/**
 * Reads the next whole records, with their lines' numbers in the file. A file that was emptied or replaced is read from
 * its start. Returns undefined if the path now leads to another file.
 */
export async function readOn(
  { path, inode }: DetailFile,
  position: Position,
): Promise<{ entries: DetailEntry[]; next: Position; more: boolean } | undefined> {
  const file = await open(path, "r");
  try {
    const { dev, ino, size } = await file.stat();
    if (`${dev}:${ino}` !== inode) return undefined;
    const isSame = size >= position.offset && (await headOf(file, position.offset)) === position.head;
    const from = isSame ? position : FILE_START;
    const chunk = await readAt(file, from.offset, Math.min(CHUNK_BYTES, size - from.offset));
    let { entries, bytes, lines } = parseDetail(chunk);
    if (bytes === 0 && chunk.length === CHUNK_BYTES) {
      entries = [{ line: 0, fault: "the record has no end" }];
      [bytes, lines] = [chunk.length, chunk.toString("latin1").split("\n").length - 1];
    }
    for (const entry of entries) entry.line += from.line;
    const offset = from.offset + bytes;
    const next = { offset, line: from.line + lines, head: await headOf(file, offset) };
    return { entries, next, more: chunk.length === CHUNK_BYTES };
  } finally {
    await file.close();
  }
}
