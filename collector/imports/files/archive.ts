// A workbook is a zip archive of XML parts. They are streamed, because a sheet can be far larger than memory.
import { SaxesParser } from "saxes";
import { type Entry, openPromise } from "yauzl";
import { Failure, messageOf } from "../../../common/failure.ts";
import { formatSize } from "../../../common/units.ts";

const MAX_PARTS = 10_000;
/** Guards against zip bombs. Real sheets compress about tenfold. Parts up to `SMALL_PART_BYTES` are exempt. */
const MAX_EXPANSION = 200;
const SMALL_PART_BYTES = 10_000_000;
const MAX_DEPTH = 32;
const MAX_CHARACTERS_BETWEEN_TAGS = 1_000_000;

/** Tag names are passed without their namespace prefix. */
interface XmlHandlers {
  open?(tag: string, attributes: Record<string, string | undefined>): void;
  text?(text: string): void;
  close?(tag: string): void;
}

export interface Archive {
  has(part: string): boolean;
  /** Parses a part chunk by chunk, yielding after each chunk the fraction read so far. */
  scan(part: string, maxBytes: number, handlers: XmlHandlers): AsyncGenerator<number>;
  /** Parses a whole part. Does nothing if the part is missing. */
  read(part: string, maxBytes: number, handlers: XmlHandlers): Promise<void>;
  close(): void;
}

function damaged(file: string, detail: string): Failure {
  const remedy = "Open it in a spreadsheet, and save it again as .xlsx or CSV";
  return new Failure({ place: file, cause: `the workbook is damaged (${detail})`, remedy });
}

export async function openArchive(path: string, name: string): Promise<Archive> {
  const explain = (error: unknown) => (error instanceof Failure ? error : damaged(name, messageOf(error)));
  const zip = await openPromise(path, { autoClose: false }).catch((error) => Promise.reject(explain(error)));
  const entries = new Map<string, Entry>();
  try {
    if (zip.entryCount > MAX_PARTS) throw damaged(name, `it has more than ${MAX_PARTS} parts`);
    for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
  } catch (error) {
    zip.close();
    throw explain(error);
  }

  async function* scan(part: string, maxBytes: number, handlers: XmlHandlers): AsyncGenerator<number> {
    const entry = entries.get(part.toLowerCase());
    if (!entry) throw damaged(name, `${part} is missing`);
    // The zip reader enforces each part's declared size, so the limit can be checked before decompressing.
    const limit = Math.min(maxBytes, Math.max(SMALL_PART_BYTES, entry.compressedSize * MAX_EXPANSION));
    if (entry.uncompressedSize > limit) {
      const cause = `the workbook's ${part} expands to more than ${formatSize(BigInt(limit))}`;
      throw new Failure({ place: name, cause, remedy: "Save the sheet as CSV" });
    }
    const [xml, decoder] = [xmlReader(handlers), new TextDecoder("utf-8", { fatal: true })];
    let bytes = 0;
    try {
      for await (const chunk of await zip.openReadStreamPromise(entry)) {
        xml.write(decoder.decode(chunk, { stream: true }));
        bytes += chunk.length;
        yield bytes / entry.uncompressedSize;
      }
      xml.end();
    } catch (error) {
      throw explain(error);
    }
  }

  const has = (part: string) => entries.has(part.toLowerCase());
  return {
    has,
    scan,
    async read(part, maxBytes, handlers) {
      if (has(part)) for await (const _ of scan(part, maxBytes, handlers));
    },
    close: () => zip.close(),
  };
}

function xmlReader({ open, text, close }: XmlHandlers) {
  const parser = new SaxesParser({ position: false, xmlns: false });
  const local = (tag: string) => tag.slice(tag.indexOf(":") + 1);
  let [depth, sinceTag] = [0, 0];
  parser.on("opentag", ({ name, attributes }) => {
    if (++depth > MAX_DEPTH) throw new Error("its XML nests too deeply");
    sinceTag = 0;
    open?.(local(name), attributes);
  });
  parser.on("closetag", ({ name }) => {
    depth--;
    close?.(local(name));
  });
  if (text) for (const event of ["text", "cdata"] as const) parser.on(event, text);
  return {
    write(piece: string) {
      sinceTag += piece.length;
      if (sinceTag > MAX_CHARACTERS_BETWEEN_TAGS) throw new Error("a cell is far too long");
      parser.write(piece);
    },
    end: () => parser.close(),
  };
}
