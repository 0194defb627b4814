// Parses FreeRADIUS's detail files. A record is a date, then lines of a tab and `Name = value`, then a blank line.
import { type Attributes, INTEGERS, type IntegerName, TEXTS, type TextName, takeVendorAttribute } from "./record.ts";

const STATUS_TYPES = new Map(
  Object.entries({ Start: 1, Stop: 2, "Interim-Update": 3, Alive: 3, "Accounting-On": 7, "Accounting-Off": 8 }),
);
const VENDOR_ATTRIBUTES = new Map(
  Object.entries({
    "ADSL-Agent-Circuit-Id": "3561.1",
    "Agent-Circuit-Id": "3561.1",
    "ERX-Service-Session": "4874.83",
    "Alc-Sub-Serv-Activate": "6527.151",
    "Cisco-AVPair": "9.1",
  }),
);
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t" };
const MAX_VALUE_BYTES = 253;
const PAIR = /^[\t ]+([\w./-]+)(?::\d+)? [:+]?= (.*)$/s;

/** `line` is that of the record's date, or of its fault, counted from 0 in the text that was given. */
export type DetailEntry = { line: number } & ({ attributes: Attributes; arrivalMs: number } | { fault: string });

interface Draft {
  line: number;
  attributes: Attributes;
  arrivalMs?: number;
  fault?: string;
}

function bytesOf(value: string): Buffer | undefined {
  if (/^0x(?:[\da-f]{2})*$/i.test(value)) return Buffer.from(value.slice(2), "hex");
  const quoted = /^"((?:[^"\\]|\\.)*)"$/s.exec(value)?.[1];
  const plain = quoted?.replace(/\\([0-3][0-7]{2}|.)/gs, (_, code: string) =>
    code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
  );
  return plain === undefined ? undefined : Buffer.from(plain, "latin1");
}

/** Returns what is wrong with the line, if anything. It never quotes a value, which may be a password. */
function takePair(draft: Draft, line: string): string | undefined {
  const [, name, value = ""] = PAIR.exec(line) ?? [];
  if (name === undefined) return "this is not a name and a value";
  const { attributes } = draft;
  // FreeRADIUS writes an attribute that its dictionary lacks by number.
  const vendor = VENDOR_ATTRIBUTES.get(name) ?? /^Attr-26\.(\d+\.\d+)$/.exec(name)?.[1];
  if (name === "Timestamp" || Object.hasOwn(INTEGERS, name)) {
    const named = name === "Acct-Status-Type" && /^[A-Z][\w-]*$/.test(value);
    const figure = named ? (STATUS_TYPES.get(value) ?? 0) : /^\d{1,10}$/.test(value) ? Number(value) : Number.NaN;
    if (!(figure < 2 ** 32)) return `${name} is not a 32-bit number`;
    if (name === "Timestamp") draft.arrivalMs ??= figure * 1000;
    else attributes[name as IntegerName] ??= figure;
  } else if (vendor || Object.hasOwn(TEXTS, name)) {
    const bytes = value.length <= 4 * MAX_VALUE_BYTES + 2 ? bytesOf(value) : undefined;
    if (!bytes || bytes.length > MAX_VALUE_BYTES) return `${name.slice(0, 40)} is not text of up to 253 bytes`;
    const [vendorId = 0, type = 0] = vendor?.split(".").map(Number) ?? [];
    if (vendor) takeVendorAttribute(attributes, vendorId, type, bytes);
    else attributes[name as TextName] ??= bytes;
  } else if (name === "NAS-IP-Address") attributes[name] ??= value.slice(0, 50);
  return undefined;
}

function finish({ line, attributes, arrivalMs, fault }: Draft): DetailEntry {
  if (fault !== undefined) return { line, fault };
  if (attributes["Acct-Status-Type"] === undefined) return { line, fault: "the record has no Acct-Status-Type" };
  return arrivalMs === undefined ? { line, fault: "the record has no Timestamp" } : { line, attributes, arrivalMs };
}

/** Reads the whole records at the start of `chunk`. `bytes` and `lines` say how much of it they took. */
export function parseDetail(chunk: Buffer): { entries: DetailEntry[]; bytes: number; lines: number } {
  const text = chunk.toString("latin1");
  const parsed = { entries: [] as DetailEntry[], bytes: 0, lines: 0 };
  let draft: Draft | undefined;
  for (let [at, line, end] = [0, 0, text.indexOf("\n")]; end >= 0; at = end + 1, end = text.indexOf("\n", at), line++) {
    const content = text.slice(at, text[end - 1] === "\r" ? end - 1 : end);
    if (content === "") {
      if (draft) parsed.entries.push(finish(draft));
      [draft, parsed.bytes, parsed.lines] = [undefined, end + 1, line + 1];
    } else if (content[0] !== "\t" && content[0] !== " ") {
      if (draft) parsed.entries.push({ line: draft.line, fault: draft.fault ?? "the record is cut short" });
      [draft, parsed.bytes, parsed.lines] = [{ line, attributes: {} }, at, line];
    } else {
      draft ??= { line, attributes: {}, fault: "the record has no date" };
      // A writer that was killed leaves half a record, and the next one's date is then appended to its last line.
      const isJoined = /\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d \d{4}$/.test(content.slice(-24));
      if (isJoined) {
        parsed.entries.push({ line, fault: "the record is cut short" });
        [draft, parsed.bytes, parsed.lines] = [
          { line, attributes: {} },
          end - 24 - Number(text[end - 1] === "\r"),
          line,
        ];
      } else if (draft.fault === undefined) {
        draft.fault = takePair(draft, content);
        if (draft.fault !== undefined) draft.line = line;
      }
    }
  }
  return parsed;
}
