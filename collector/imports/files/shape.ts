// Detects rows of delimited text in which a stray separator or quote has shifted cells into the wrong columns.
import { type Problem, quote } from "../../../common/failure.ts";
import type { Columns, Header } from "./header.ts";
import { type Cell, textOf } from "./table.ts";

export function shapeCheck(header: Header, separator: string, { required, standIns = {}, hasSecrets }: Columns) {
  const shown = (text: string) => (hasSecrets ? "(not shown)" : quote(text));
  const width = header.titles.length;
  const minCells =
    Math.max(
      ...required.map((name) => (header.headings.get(name) ?? header.headings.get(standIns[name] ?? name))?.index ?? 0),
    ) + 1;
  const holdsRows = (text: string) =>
    /[\r\n]/.test(text) && text.split(/[\r\n]/).some((line, at) => at > 0 && line.split(separator).length >= minCells);
  return (cells: Cell[]): Problem | undefined => {
    const surplus = cells.length > width ? cells.slice(width).find((cell) => textOf(cell).trim() !== "") : undefined;
    if (surplus !== undefined) {
      return {
        cause: `this row has ${cells.length} cells and the header has ${width}, so ${shown(textOf(surplus))} is in no column`,
        remedy: `Put quotes around a value that holds ${quote(separator)}, or give the column a heading`,
      };
    }
    const swallowed = cells.find((cell) => holdsRows(textOf(cell)));
    if (swallowed !== undefined) {
      return { cause: `the quote before ${shown(textOf(swallowed))} runs on over other rows`, remedy: "Close it" };
    }
    if (cells.length >= minCells) return undefined;
    return {
      cause: `this row, ${shown(cells.map(textOf).join(separator))}, has ${cells.length} of the header's ${width} cells`,
      remedy: "Complete it, or remove it if it is a total or a note",
    };
  };
}
