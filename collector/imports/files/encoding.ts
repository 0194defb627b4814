import { isAscii, isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import iconv from "iconv-lite";
import { Failure, quote } from "../../../common/failure.ts";
import type { TableRequest } from "./table.ts";

export const LEGACY_ENCODING = "windows-1252";

const MARKS: [string, string][] = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["efbbbf", "utf-8"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

/** `start` is the file's first bytes. A byte-order mark outranks the encoding that was asked for. */
export async function encodingOf({ path, name, encoding }: TableRequest, start: Buffer): Promise<string> {
  const marked = MARKS.find(([mark]) => start.toString("hex", 0, 4).startsWith(mark))?.[1];
  if (marked) return marked;
  if (encoding !== undefined) {
    const remedy = "Name one such as utf-8, windows-1250, cp850 or macroman";
    if (!iconv.encodingExists(encoding)) throw new Failure({ cause: `${quote(encoding)} is not an encoding`, remedy });
    return encoding;
  }
  // Headers are in Latin letters, each of which has a zero byte in UTF-16.
  const zeros = (parity: number) =>
    start.subarray(0, 2000).filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) > Math.min(start.length, 2000) / 4) return odd > even ? "utf-16le" : "utf-16be";
  return eightBitEncoding(path, name);
}

/** The whole file is looked at, since its only accent may be in the last row. */
async function eightBitEncoding(path: string, name: string): Promise<string> {
  let [modern, legacy] = [0, 0];
  let rest: Buffer = Buffer.alloc(0);
  const judge = (bytes: Buffer) => {
    if (isAscii(bytes)) return;
    if (isUtf8(bytes)) modern++;
    else {
      legacy++;
      const runs = bytes.toString("latin1").match(/[\x80-\xff]+/g) ?? [];
      // É” and the like are UTF-8 by chance, so only its commonest letters and punctuation count.
      if (runs.some((run) => /^[\xc3\xe2]/.test(run) && isUtf8(Buffer.from(run, "latin1")))) modern++;
    }
  };
  for await (const chunk of createReadStream(path, { highWaterMark: 1 << 20 })) {
    const bytes = Buffer.concat([rest, chunk]);
    // The last character may be cut in two, so it waits for the next chunk.
    let cut = bytes.length - 1;
    while (cut > 0 && cut > bytes.length - 4 && bytes.readUInt8(cut) >> 6 === 2) cut--;
    judge(bytes.subarray(0, cut));
    rest = bytes.subarray(cut);
  }
  judge(rest);
  if (legacy === 0) return "utf-8";
  if (modern === 0) return LEGACY_ENCODING;
  throw new Failure({
    place: name,
    cause: "part of the file is UTF-8 and part is in another encoding",
    remedy: "Save it again as UTF-8, or name its encoding with --encoding",
  });
}
