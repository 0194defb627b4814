import { readFileSync, statSync } from "node:fs";
import { codeOf, Failure, reasonOf } from "./failure.ts";
import { formatSize } from "./units.ts";

/** Reads a hand-edited text file: UTF-8 or UTF-16, with any line endings. Throws `Failure`. */
export function readText(file: string, maxBytes: number, ifMissing = "Check the path"): string {
  let bytes: Buffer | undefined;
  try {
    if (statSync(file).size <= maxBytes) bytes = readFileSync(file);
  } catch (error) {
    if (codeOf(error) === "ENOENT") {
      throw new Failure({ place: file, cause: "there is no such file", remedy: ifMissing }, "missing");
    }
    const remedy = "Check that it is a file that this user may read";
    throw new Failure({ place: file, cause: reasonOf(error), remedy });
  }
  if (!bytes) {
    const cause = `the file is over ${formatSize(BigInt(maxBytes))}`;
    throw new Failure({ place: file, cause, remedy: "Check that it is the right file" });
  }
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    throw new Failure({ place: file, cause: "the text is neither UTF-8 nor UTF-16", remedy: "Save the file as UTF-8" });
  }
}

function encodingOf([first, second]: Buffer): string {
  if (first === 0xff || second === 0) return "utf-16le";
  return first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
}
