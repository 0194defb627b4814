// Reads the parts of an .xlsx workbook needed to interpret its cells: the sheet list, shared strings and number formats
// (ECMA-376, part 1, section 18).
import { posix } from "node:path";
import { Failure } from "../../../common/failure.ts";
import type { Archive } from "./archive.ts";

const MAX_INDEX_BYTES = 50_000_000;
/** The shared strings are the only large part that is held in memory. */
const MAX_SHARED_TEXT_BYTES = 100_000_000;

export interface Sheet {
  name: string;
  part: string;
  hidden: boolean;
}

interface NumberStyle {
  isDate: boolean;
  /** The width to which numbers are padded with zeros: the format `000` shows 7 as 007. */
  minDigits: number;
}

export interface Workbook {
  sheets: Sheet[];
  strings: string[];
  styles: NumberStyle[];
  /** The date serial number of 1 January 1970. */
  epochSerial: number;
}

/** Reads a part's relationships. Each target is keyed both by its id and by the last segment of its type. */
async function relations(archive: Archive, part: string): Promise<Map<string, string>> {
  const [folder, found] = [posix.dirname(part), new Map<string, string>()];
  await archive.read(posix.join(folder, "_rels", `${posix.basename(part)}.rels`), MAX_INDEX_BYTES, {
    open(_, { Id = "", Type = "", Target }) {
      if (Target === undefined) return;
      const target = Target.startsWith("/") ? Target.slice(1) : posix.join(folder, Target);
      found.set(Id, target).set(posix.basename(Type), target);
    },
  });
  return found;
}

export async function readWorkbook(archive: Archive, file: string): Promise<Workbook> {
  const main = (await relations(archive, "")).get("officeDocument") ?? "xl/workbook.xml";
  const parts = await relations(archive, main);
  const sheets: Sheet[] = [];
  let epochSerial = 25_569;
  await archive.read(main.endsWith(".xml") ? main : "", MAX_INDEX_BYTES, {
    open(tag, attributes) {
      if (tag === "workbookPr" && /^(1|true)$/.test(attributes.date1904 ?? "")) epochSerial = 24_107;
      if (tag !== "sheet") return;
      const { name = "", state = "visible" } = attributes;
      const part = parts.get(Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1] ?? "");
      if (part) sheets.push({ name, part, hidden: state !== "visible" });
    },
  });
  if (sheets.length === 0) {
    const remedy = "Save the rows as CSV or .xlsx; if this is a zip archive, unpack it first";
    throw new Failure({ place: file, cause: "the file is not an .xlsx workbook", remedy });
  }
  const strings = await readStrings(archive, parts.get("sharedStrings") ?? "xl/sharedStrings.xml");
  return { sheets, strings, styles: await readStyles(archive, parts.get("styles") ?? "xl/styles.xml"), epochSerial };
}

/** XML cannot hold control characters, so workbooks write them as `_x000D_`. */
export function unescapeText(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

async function readStrings(archive: Archive, part: string): Promise<string[]> {
  const strings: string[] = [];
  let [gathered, inText, inPhonetics] = ["", false, false];
  await archive.read(part, MAX_SHARED_TEXT_BYTES, {
    open(tag) {
      if (tag === "rPh") inPhonetics = true;
      inText = tag === "t" && !inPhonetics;
    },
    text(text) {
      if (inText) gathered += text;
    },
    close(tag) {
      inText = false;
      if (tag === "rPh") inPhonetics = false;
      if (tag !== "si") return;
      strings.push(unescapeText(gathered));
      gathered = "";
    },
  });
  return strings;
}

const BUILT_IN_DATES = /^(1[4-9]|2[0-27-9]|3[0-6]|4[5-7]|5[0-8])$/;

async function readStyles(archive: Archive, part: string): Promise<NumberStyle[]> {
  const formats = new Map<string, NumberStyle>();
  const styles: NumberStyle[] = [];
  let section = "";
  await archive.read(part, MAX_INDEX_BYTES, {
    open(tag, { numFmtId = "0", formatCode = "" }) {
      if (tag === "numFmts" || tag === "cellXfs") section = tag;
      else if (section === "numFmts" && tag === "numFmt") formats.set(numFmtId, styleOf(formatCode.slice(0, 255)));
      else if (section === "cellXfs" && tag === "xf") {
        styles.push(formats.get(numFmtId) ?? { isDate: BUILT_IN_DATES.test(numFmtId), minDigits: 0 });
      }
    },
    close(tag) {
      if (tag === section) section = "";
    },
  });
  return styles;
}

function styleOf(format: string): NumberStyle {
  // Quoted text, escaped characters and bracketed colours do not affect the type of the value.
  const code = format.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]/g, "");
  return { isDate: /[dmyhs]/i.test(code), minDigits: /^0+$/.test(code) ? code.length : 0 };
}
