import { isAscii, isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import iconv from "iconv-lite";
import { Failure, quote } from "../../../common/failure.ts";
import type { TableRequest } from "./table.ts";

export const LEGACY_ENCODING = "windows-1252";

const BYTE_ORDER_MARKS: [string, string][] = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["efbbbf", "utf-8"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

/** Detects the file's encoding. `start` is its first bytes. A byte-order mark overrides the requested encoding. */
export async function encodingOf({ path, name, encoding }: TableRequest, start: Buffer): Promise<string> {
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.toString("hex", 0, 4).startsWith(mark))?.[1];
  if (marked) return marked;
  if (encoding !== undefined) {
    const remedy = "Name one such as utf-8, windows-1250, cp850 or macroman";
    if (!iconv.encodingExists(encoding)) throw new Failure({ cause: `${quote(encoding)} is not an encoding`, remedy });
    return encoding;
  }
  // Detect UTF-16 without a byte-order mark: headers are in Latin letters, each of which has one zero byte.
  const zeros = (parity: number) =>
    start.subarray(0, 2000).filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) > Math.min(start.length, 2000) / 4) return odd > even ? "utf-16le" : "utf-16be";
  return eightBitEncoding(path, name);
}

/** Chooses between UTF-8 and Windows-1252. Scans the whole file, since its only accent may be in the last row. */
async function eightBitEncoding(path: string, name: string): Promise<string> {
  let [utf8, legacy] = [0, 0];
  let rest: Buffer = Buffer.alloc(0);
  const classify = (bytes: Buffer) => {
    if (isAscii(bytes)) return;
    if (isUtf8(bytes)) utf8++;
    else {
      legacy++;
      const runs = bytes.toString("latin1").match(/[\x80-\xff]+/g) ?? [];
      // Some Windows-1252 pairs, such as É”, are valid UTF-8 by chance. So count only the most common UTF-8 letters and
      // punctuation.
      if (runs.some((run) => /^[\xc3\xe2]/.test(run) && isUtf8(Buffer.from(run, "latin1")))) utf8++;
    }
  };
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) {
    const bytes = Buffer.concat([rest, chunk]);
    // The chunk may end in the middle of a character, so carry its last character over to the next chunk.
    let cut = bytes.length - 1;
    while (cut > 0 && cut > bytes.length - 4 && bytes.readUInt8(cut) >> 6 === 2) cut--;
    classify(bytes.subarray(0, cut));
    rest = bytes.subarray(cut);
  }
  classify(rest);
  if (legacy === 0) return "utf-8";
  if (utf8 === 0) return LEGACY_ENCODING;
  throw new Failure({
    place: name,
    cause: "part of the file is UTF-8 and part is in another encoding",
    remedy: "Save it again as UTF-8, or name its encoding with --encoding",
  });
}
