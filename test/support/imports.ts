import { strToU8, zipSync } from "fflate";
import { importFile } from "../../collector/imports/import.ts";
import { auditSince } from "../../collector/ledger/audit.ts";

export const CLERK = { actor: "clerk", nowMs: Date.parse("2026-12-01T00:00:00Z") };
export const LINES = "line,isp,device,port,down,up,start,end,monthly_charge,moved\n";

/** A row of a lines file. Its port is named after the line. */
export function lineRow(id, { isp = "acme", port = id, down = "10 Mbps", start = "2025-01-01", end = "" } = {}) {
  return `${id},${isp},dslam-1,${port},${down},1 Mbps,${start},${end},,\n`;
}

/** Imports text or bytes as a file named `in.csv`. */
export function load(site, kind, content, options = {}) {
  return importFile(site, kind, { name: "in.csv", content: [Buffer.from(content)] }, CLERK, options);
}

/** The lines of the message with which an import is refused. */
export async function refusal(site, kind, content, options = {}) {
  const outcome = await load(site, kind, content, options).catch((error) => error);
  if (outcome.name !== "Failure")
    throw new Error(`expected a refusal, not ${outcome.stack ?? JSON.stringify(outcome)}`);
  return outcome.message.split("\n");
}

export function trail(site) {
  return auditSince(site.ledger, 0, 1000).map(
    ({ action, subject, isp, line }) => `${action} ${subject} ${isp} ${line}`,
  );
}

/** Indexes of the styles that `workbook` defines. */
export const STYLE = { date: 1, time: 2, padded: 3, quoted: 4 };

/** An .xlsx file. A cell is text, a number, or `{attributes, xml}`; a sheet is rows, or `{rows, state, after}`. */
export function workbook(sheets, { date1904 = false, parts = {} } = {}) {
  const strings = [];
  const cellXml = (cell, reference) => {
    if (cell === null) return "";
    if (typeof cell === "number") return `<c r="${reference}"><v>${cell}</v></c>`;
    if (typeof cell === "string") return `<c r="${reference}" t="s"><v>${strings.push(cell) - 1}</v></c>`;
    return `<c r="${reference}" ${cell.attributes ?? ""}>${cell.xml}</c>`;
  };
  const rowXml = (cells, at) =>
    `<row r="${at + 1}">${cells.map((cell, index) => cellXml(cell, String.fromCharCode(65 + index) + (at + 1))).join("")}</row>`;
  const all = Object.entries(sheets).map(([name, sheet]) => ({
    name,
    ...(Array.isArray(sheet) ? { rows: sheet } : sheet),
  }));
  const each = (xml) => all.map(xml).join("");
  const files = {
    ...Object.fromEntries(
      all.map(({ rows, after = "" }, at) => [
        `xl/worksheets/sheet${at}.xml`,
        `<worksheet><sheetData>${rows.map(rowXml).join("")}</sheetData>${after}</worksheet>`,
      ]),
    ),
    "xl/workbook.xml": `<workbook xmlns:r="r"><workbookPr date1904="${date1904}"/><sheets>${each(({ name, state = "visible" }, at) => `<sheet name="${name}" state="${state}" r:id="s${at}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((_, at) => `<Relationship Id="s${at}" Type="x/worksheet" Target="worksheets/sheet${at}.xml"/>`)}</Relationships>`,
    "xl/sharedStrings.xml": `<sst>${strings.map((text) => `<si><t>${text}</t></si>`).join("")}</sst>`,
    "xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd\\ hh:mm"/><numFmt numFmtId="165" formatCode="000"/><numFmt numFmtId="166" formatCode="[Red]0.00 &quot;dollars&quot;"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${[0, 14, 164, 165, 166].map((id) => `<xf numFmtId="${id}"/>`).join("")}</cellXfs></styleSheet>`,
    ...parts,
  };
  return zipSync(Object.fromEntries(Object.entries(files).map(([name, xml]) => [name, strToU8(xml)])));
}

export function styled(style, value) {
  return { attributes: `s="${style}"`, xml: `<v>${value}</v>` };
}
