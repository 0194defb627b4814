// Streams the rows of one sheet of a workbook.
import { DAY_MS, Exact, groupDigits } from "../../../common/units.ts";
import type { Archive } from "./archive.ts";
import { BrokenRow, type Cell, MAX_ROW_CHARACTERS, type TableRow, textOf } from "./table.ts";
import { type Sheet, unescapeText, type Workbook } from "./workbook-parts.ts";

const MAX_SHEET_BYTES = 1_000_000_000;
const MAX_COLUMNS = 16_384;
/** A spreadsheet shows this many significant digits. Any further digits are floating-point error. */
const DIGITS_SHOWN = 15;

export interface SheetCallbacks {
  onProgress?(share: number): void;
  /** Called for each range of merged cells. Columns are counted from 0. */
  onMerge?(range: { top: number; bottom: number; left: number; right: number }): void;
}

interface RawCell {
  type: string;
  style: number;
  value: string;
  /** Inline text. Some programs write a value as well, and then the cell's type says which of the two counts. */
  inline: string;
  formula?: string;
}

/** The column of a reference such as `AB12`, from 0. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}

export async function* sheetRows(
  archive: Archive,
  workbook: Workbook,
  sheet: Sheet,
  { onProgress, onMerge }: SheetCallbacks = {},
): AsyncGenerator<TableRow[]> {
  let rows: TableRow[] = [];
  let row: TableRow = { at: 0, cells: [] };
  let raw: RawCell = { type: "n", style: 0, value: "", inline: "" };
  let [column, characters, inside, inPhonetics] = [-1, 0, "", false];
  const scanning = archive.scan(sheet.part, MAX_SHEET_BYTES, {
    open(tag, { r, t = "n", s, ref = "" }) {
      inside = tag;
      if (tag === "c") {
        column = r ? columnOf(r) : column + 1;
        raw = { type: t, style: Number(s ?? 0), value: "", inline: "" };
      } else if (tag === "row") [row, column, characters] = [{ at: Number(r) || row.at + 1, cells: [] }, -1, 0];
      else if (tag === "f") raw.formula = "";
      else if (tag === "rPh") inPhonetics = true;
      else if (tag === "mergeCell") {
        const [first = "", last = first] = ref.split(":");
        const [top = 0, bottom = 0] = [first, last].map((corner) => Number(corner.replace(/\D/g, "")));
        onMerge?.({ top, bottom, left: columnOf(first), right: columnOf(last) });
      }
    },
    text(text) {
      if (inside === "v") raw.value += text;
      else if (inside === "t" && !inPhonetics) raw.inline += text;
      else if (inside === "f") raw.formula += text;
      if (raw.value.length + raw.inline.length > MAX_ROW_CHARACTERS) throw tooLong(row.at);
    },
    close(tag) {
      inside = "";
      if (tag === "rPh") inPhonetics = false;
      else if (tag === "row" && row.cells.length > 0) rows.push(row);
      else if (tag === "c" && (raw.value !== "" || raw.inline !== "" || raw.formula !== undefined)) {
        const cell = cellOf(raw, workbook);
        characters += textOf(cell).length;
        if (characters > MAX_ROW_CHARACTERS || column >= MAX_COLUMNS) throw tooLong(row.at);
        row.cells[column] = cell;
      }
    },
  });
  for await (const share of scanning) {
    onProgress?.(share);
    yield rows;
    rows = [];
  }
}

function tooLong(at: number): BrokenRow {
  return new BrokenRow(at, `this row is longer than ${groupDigits(MAX_ROW_CHARACTERS)} characters`, "Shorten it");
}

function cellOf({ type, style, value, inline, formula }: RawCell, { strings, styles, epochSerial }: Workbook): Cell {
  if (inline !== "" && (type === "inlineStr" || value === "")) return unescapeText(inline);
  if (value === "" && type !== "str") return { type: "uncomputed", text: `=${formula}` };
  if (type === "s") return strings[Number(value)] ?? "#REF!";
  if (type === "b") return value === "1" ? "TRUE" : "FALSE";
  if (type === "d") return { type: "date", text: value };
  const figure = Number(value);
  if (type !== "n" || !Number.isFinite(figure)) return unescapeText(value);
  const { isDate = false, minDigits = 0 } = styles[style] ?? {};
  if (isDate && figure >= 0 && figure < 3e6) return { type: "date", text: dateText(figure - epochSerial, value) };
  if (/^\d+$/.test(value)) return { type: "number", text: value.padStart(minDigits, "0") };
  return { type: "number", text: new Exact(figure).toSignificantDigits(DIGITS_SHOWN).toString() };
}

/**
 * Formats a date cell. `written` is the number as stored in the file. Some programs store so few decimals that 08:00
 * would read as 07:59:59.97, so round to the second when the stored precision allows.
 */
function dateText(daysSince1970: number, written: string): string {
  const exactMs = daysSince1970 * DAY_MS;
  const secondMs = Math.round(exactMs / 1000) * 1000;
  const grainMs = DAY_MS / 10 ** (written.split(".")[1]?.length ?? 0);
  const timeMs = Math.abs(secondMs - exactMs) < grainMs ? secondMs : Math.round(exactMs);
  return new Date(timeMs)
    .toISOString()
    .replace(/(T00:00:00)?\.000Z$|Z$/, "")
    .replace("T", " ");
}
