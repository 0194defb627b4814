// Data goes to standard output; everything else goes to standard error.
import { once } from "node:events";
import { Option } from "commander";
import stringWidth from "string-width";
import { type Cell, csvPieces } from "../common/csv.ts";
import { toJson } from "../common/json.ts";
import { formatSpeed } from "../common/units.ts";

export type Format = "table" | "csv" | "json";

export interface Column<Row> {
  /** The key in JSON and the header in CSV: part of the public interface. */
  name: string;
  value(row: Row): Cell;
  /** The column's heading in a table, if different from `name`. False leaves the column out of tables. */
  heading?: string | false;
  /** A more readable form of the value, used in tables only. */
  shown?(row: Row): string;
  right?: boolean;
}

/** A column `NAME_bps`, which a table shows with its unit. */
export function speedColumn<Row>(name: string, value: (row: Row) => number | null): Column<Row> {
  const shown = (row: Row) => (value(row) ? formatSpeed(value(row) ?? 0) : "");
  return { name: `${name}_bps`, heading: name.replace("_", " "), value, shown, right: true };
}

export function formatOption(): Option {
  return new Option("--format <format>", "how to print").choices(["table", "csv", "json"]).default("table");
}

export function textOrJsonOption(): Option {
  return new Option("--format <format>", "how to print").choices(["text", "json"]).default("text");
}

/** Writes to standard output and waits for it to drain, so that a long listing is not buffered in memory. */
export async function print(pieces: Iterable<string>): Promise<void> {
  let pending = "";
  for (const piece of pieces) {
    pending += piece;
    if (pending.length < 65_536) continue;
    if (!process.stdout.write(pending)) await once(process.stdout, "drain");
    pending = "";
  }
  if (pending) process.stdout.write(pending);
}

/** Prints a message for the user on standard error, apart from the data. */
export function say(message: string): void {
  process.stderr.write(`${message.split("\n").map(printable).join("\n")}\n`);
}

/**
 * Blanks out control and text-direction characters, so that user or device text cannot move the cursor or fake a row.
 */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, " ");
}

export function printListing<Row>(format: Format, columns: Column<Row>[], rows: Iterable<Row>): Promise<void> {
  if (format === "table") return print(tablePieces(columns, rows));
  if (format === "json") return print(jsonPieces(columns, rows));
  const cells = function* () {
    for (const row of rows) yield columns.map((column) => column.value(row));
  };
  return print(
    csvPieces(
      columns.map((column) => column.name),
      cells(),
    ),
  );
}

function* jsonPieces<Row>(columns: Column<Row>[], rows: Iterable<Row>): Generator<string> {
  let opening = "[\n";
  for (const row of rows) {
    yield opening + toJson(Object.fromEntries(columns.map((column) => [column.name, column.value(row)])));
    opening = ",\n";
  }
  yield opening === "[\n" ? "[]\n" : "\n]\n";
}

/** Tables are formatted this many rows at a time, so that memory stays bounded however long they are. */
const TABLE_PAGE = 5000;

export function* tablePieces<Row>(all: Column<Row>[], rows: Iterable<Row>): Generator<string> {
  const columns = all.filter((column) => column.heading !== false);
  const widths = columns.map(() => 0);
  let page = [columns.map((column) => (column.heading || column.name.replaceAll("_", " ")).toUpperCase())];
  const layOut = () => {
    const sizes = page.map((cells) => cells.map(widthOf));
    for (const row of sizes) for (const [at, size] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, size);
    const pad = (cell: string, row: number, at: number) => {
      const blanks = " ".repeat((widths[at] ?? 0) - (sizes[row]?.[at] ?? 0));
      return columns[at]?.right ? blanks + cell : cell + blanks;
    };
    return page
      .map(
        (cells, row) =>
          `${cells
            .map((cell, at) => pad(cell, row, at))
            .join("  ")
            .trimEnd()}\n`,
      )
      .join("");
  };
  for (const row of rows) {
    const cells = columns.map((column) => printable(column.shown?.(row) ?? shownCell(column.value(row))));
    if (page.push(cells) < TABLE_PAGE) continue;
    yield layOut();
    page = [];
  }
  yield layOut();
}

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

function shownCell(cell: Cell): string {
  if (typeof cell === "boolean") return cell ? "yes" : "no";
  return cell === null ? "" : cell.toString();
}
