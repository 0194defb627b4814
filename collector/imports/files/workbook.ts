// Finds the sheet of an .xlsx workbook that holds the rows.
import { Failure, quote } from "../../../common/failure.ts";
import { type Archive, openArchive } from "./archive.ts";
import { bestHeader, type Header, noHeader, normalizeWord, readHeader } from "./header.ts";
import { type SheetCallbacks, sheetRows } from "./sheet.ts";
import { BrokenRow, MAX_HEADER_ROW, type Table, type TableRequest, textOf } from "./table.ts";
import { readWorkbook, type Sheet, type Workbook } from "./workbook-parts.ts";

const MAX_SHEETS_SEARCHED = 100;

interface Candidate {
  sheet: Sheet;
  header: Header;
}

export async function openWorkbook(request: TableRequest): Promise<Table> {
  const archive = await openArchive(request.path, request.name);
  try {
    const workbook = await readWorkbook(archive, request.name);
    const { sheet, header } = await chooseSheet(archive, workbook, request);
    const callbacks = { onProgress: request.onProgress, onMerge: mergeCheck(header) };
    return {
      header,
      async *rows() {
        for await (const rows of sheetRows(archive, workbook, sheet, callbacks)) {
          yield rows.filter((row) => row.at > header.at);
        }
      },
      shapeProblem: () => undefined,
      dialect: {},
      notes: workbook.sheets.length > 1 ? [`Only the sheet ${quote(sheet.name)} was read.`] : [],
      close: archive.close,
    };
  } catch (error) {
    archive.close();
    throw error;
  }
}

/** Refuses cells merged across rows. Only the first holds the value, so the rows below would be read as empty. */
function mergeCheck({ at, headings }: Header): SheetCallbacks["onMerge"] {
  return ({ top, bottom, left, right }) => {
    const column = [...headings].find(([, { index }]) => index >= left && index <= right)?.[0];
    if (column === undefined || top <= at || bottom === top) return;
    throw new BrokenRow(top, `${column} is merged over rows ${top} to ${bottom}`, "Unmerge it, and fill in each row");
  };
}

async function chooseSheet(archive: Archive, workbook: Workbook, request: TableRequest): Promise<Candidate> {
  const { name: place, columns, sheet: asked } = request;
  const listed = (sheets: Sheet[]) =>
    sheets
      .slice(0, 20)
      .map((sheet) => quote(sheet.name))
      .join(", ");
  const sheets = workbook.sheets.filter(({ name, hidden }) =>
    asked === undefined ? !hidden : name.toLowerCase() === asked.toLowerCase(),
  );
  if (asked !== undefined && sheets.length === 0) {
    throw new Failure({
      place,
      cause: `there is no sheet ${quote(asked)}`,
      remedy: `Use one of ${listed(workbook.sheets)}`,
    });
  }
  if (sheets.length > MAX_SHEETS_SEARCHED) {
    throw new Failure({ place, cause: `it has over ${MAX_SHEETS_SEARCHED} sheets`, remedy: "Name one with --sheet" });
  }
  const candidates: Candidate[] = [];
  for (const sheet of sheets) {
    const found = await findHeader(archive, workbook, sheet, request);
    if (found) candidates.push(found);
  }
  const fitting = candidates.filter(({ header }) => header.missing.length === 0);
  const named = fitting.find(({ sheet }) => normalizeWord(sheet.name) === columns.kind);
  if (fitting.length > 1 && !named) {
    const cause = `the sheets ${listed(fitting.map(({ sheet }) => sheet))} all hold ${columns.kind}`;
    throw new Failure({ place, cause, remedy: "Name one with --sheet" });
  }
  const chosen = named ?? bestHeader(candidates);
  if (!chosen) throw noHeader(place, columns);
  return chosen;
}

async function findHeader(archive: Archive, workbook: Workbook, sheet: Sheet, { columns }: TableRequest) {
  const candidates: Candidate[] = [];
  for await (const rows of sheetRows(archive, workbook, sheet)) {
    for (const { at, cells } of rows) {
      if (at > MAX_HEADER_ROW || candidates.length === MAX_HEADER_ROW) return bestHeader(candidates);
      candidates.push({ sheet, header: readHeader(at, Array.from(cells, textOf), columns) });
    }
  }
  return bestHeader(candidates);
}
