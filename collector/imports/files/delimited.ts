// Reads text whose cells are separated by commas, semicolons, tabs or vertical bars.
import { createReadStream } from "node:fs";
import { finished } from "node:stream/promises";
import { CsvError, type Options, Parser } from "csv-parse";
import { parse } from "csv-parse/sync";
import iconv from "iconv-lite";
import { codeOf } from "../../../common/failure.ts";
import { groupDigits } from "../../../common/units.ts";
import { encodingOf, LEGACY_ENCODING } from "./encoding.ts";
import { bestHeader, type Columns, type Header, noHeader, readHeader } from "./header.ts";
import { shapeCheck } from "./shape.ts";
import {
  BrokenRow,
  MAX_HEADER_ROW,
  MAX_ROW_CHARACTERS,
  type Table,
  type TableRequest,
  type TableRow,
} from "./table.ts";

const SEPARATORS = [",", ";", "\t", "|"];
const LINE_END = /\r\r\n|\r\n|\n|\r/g;

interface Layout {
  header: Header;
  separator: string;
  /** The number of characters before the header. They are skipped, so a stray quote in a title does no harm. */
  offset: number;
}

function parserOptions(separator: string): Options {
  return {
    delimiter: separator,
    record_delimiter: ["\r\r\n", "\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    // Lets a quoted cell follow a space, as in `a, "b, c"`.
    trim: separator !== "\t",
    max_record_size: MAX_ROW_CHARACTERS,
  };
}

/** `start` is the file's first bytes, which must contain the header. */
export async function openDelimited(request: TableRequest, start: Buffer): Promise<Table> {
  const encoding = await encodingOf(request, start);
  const layout = bestHeader(layouts(iconv.decode(start, encoding), request.columns));
  if (!layout) throw noHeader(request.name, request.columns);
  const guessed = encoding === LEGACY_ENCODING && request.encoding === undefined;
  return {
    header: layout.header,
    rows: () => readRows(request, encoding, layout),
    shapeProblem: shapeCheck(layout.header, layout.separator, request.columns),
    dialect: { commaMayBeDecimal: layout.separator === ";", encodingIsGuess: guessed },
    notes: guessed ? ["The file is not UTF-8, so it was read as Windows-1252. For another, give --encoding."] : [],
    close() {},
  };
}

function* layouts(text: string, columns: Columns): Generator<Layout> {
  const ends = text.matchAll(LINE_END);
  for (let [at, offset] = [1, 0]; at <= MAX_HEADER_ROW; at++) {
    for (const separator of SEPARATORS) {
      const titles = firstRecord(text.slice(offset, offset + MAX_ROW_CHARACTERS), separator);
      yield { header: readHeader(at, titles, columns), separator, offset };
    }
    const end = ends.next();
    if (end.done) return;
    offset = end.value.index + end.value[0].length;
  }
}

function firstRecord(text: string, separator: string): string[] {
  try {
    return parse(text, { ...parserOptions(separator), to: 1 })[0] ?? [];
  } catch (error) {
    if (error instanceof CsvError) return [];
    throw error;
  }
}

async function* decoded({ path, bytes, onProgress }: TableRequest, encoding: string, skip: number) {
  const decoder = iconv.getDecoder(encoding);
  const file = createReadStream(path);
  let [left, sinceLineEnd] = [skip, 0];
  for await (const chunk of file) {
    // DOS programs end a file with Control-Z.
    const text = decoder.write(chunk).replaceAll("\x1a", " ");
    // The parser's size limit does not count separators, so a row of only separators could grow without limit.
    sinceLineEnd = /[\r\n]/.test(text) ? 0 : sinceLineEnd + text.length;
    if (sinceLineEnd > MAX_ROW_CHARACTERS) throw new RangeError("the row is too long");
    if (text.length > left) yield text.slice(left);
    left = Math.max(0, left - text.length);
    onProgress(file.bytesRead / bytes);
  }
  yield decoder.end() ?? "";
}

async function* readRows(request: TableRequest, encoding: string, layout: Layout): AsyncGenerator<TableRow[]> {
  const { header, separator, offset } = layout;
  let at = header.at;
  let rows: TableRow[] = [];
  const parser = new Parser(parserOptions(separator));
  // Intercept each record as it is parsed. Read as a stream, buffered records would be lost when a later one is
  // malformed.
  parser.push = (cells: string[] | null) => {
    if (cells === null) return true;
    if (at > header.at) rows.push({ at, cells });
    at++;
    for (const cell of cells) if (cell.includes("\n") || cell.includes("\r")) at += cell.match(LINE_END)?.length ?? 0;
    return true;
  };
  const ended = finished(parser, { readable: false });
  ended.catch(() => {});
  try {
    for await (const text of decoded(request, encoding, offset)) {
      await new Promise<void>((done, fail) => parser.write(text, (error) => (error ? fail(error) : done())));
      yield rows;
      rows = [];
    }
    parser.end();
    await ended;
    yield rows;
  } catch (error) {
    if (!(error instanceof CsvError || error instanceof RangeError)) throw error;
    yield rows;
    const tooLong = `this row is longer than ${groupDigits(MAX_ROW_CHARACTERS)} characters, or opens a quote that is never closed`;
    const overflowed = error instanceof RangeError || codeOf(error) === "CSV_MAX_RECORD_SIZE";
    const cause = overflowed ? tooLong : "a quote in this row is never closed, or text follows the closing one";
    throw new BrokenRow(at, cause, 'Close the quote, and write a quote inside a cell as ""');
  }
}
