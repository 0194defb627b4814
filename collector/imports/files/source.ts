// Provides an import's input as a file on disk. The input is read more than once, so a stream is first saved to a
// temporary file.
import { createReadStream, createWriteStream } from "node:fs";
import { access, constants, mkdtemp, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { codeOf, Failure, reasonOf } from "../../../common/failure.ts";
import { formatSize } from "../../../common/units.ts";
import { MAX_FILE_BYTES } from "./table.ts";

/** A file's path, or streamed content (an upload or standard input) with a name to use in messages. */
export type Source = string | { name: string; content: AsyncIterable<Uint8Array> | Iterable<Uint8Array> };

interface SourceFile {
  path: string;
  name: string;
  bytes: number;
}

function checkSize(name: string, bytes: number): void {
  if (bytes <= MAX_FILE_BYTES) return;
  const cause = `the file is larger than ${formatSize(BigInt(MAX_FILE_BYTES))}`;
  throw new Failure({ place: name, cause, remedy: "Split it, and import the earliest part first" });
}

async function inspect(path: string) {
  try {
    await access(path, constants.R_OK);
    return await stat(path);
  } catch (error) {
    if (codeOf(error) === "ENOENT") {
      throw new Failure({ place: path, cause: "there is no such file", remedy: "Check the path" }, "missing");
    }
    throw new Failure({ place: path, cause: reasonOf(error), remedy: "Check that this user may read the file" });
  }
}

export async function withFile<Result>(source: Source, work: (file: SourceFile) => Promise<Result>): Promise<Result> {
  if (typeof source === "string") {
    const found = await inspect(source);
    if (found.isDirectory()) throw new Failure({ place: source, cause: "this is a folder", remedy: "Name a file" });
    if (!found.isFile()) return withFile({ name: source, content: createReadStream(source) }, work);
    checkSize(source, found.size);
    return work({ path: source, name: source, bytes: found.size });
  }
  const folder = await mkdtemp(join(tmpdir(), "linemeter-import-"));
  const file = { path: join(folder, "content"), name: source.name, bytes: 0 };
  try {
    await pipeline(async function* () {
      for await (const chunk of source.content) {
        file.bytes += chunk.length;
        checkSize(file.name, file.bytes);
        yield chunk;
      }
    }, createWriteStream(file.path));
    return await work(file);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
