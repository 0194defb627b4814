// Parsers for ids, ports, free text and fixed choices.
import { quote, refuse } from "../../../common/failure.ts";
import { MAX_NAME_LENGTH } from "../../../config/fields.ts";
import { ispNamed } from "../../site/site.ts";
import { normalizeWord } from "../files/header.ts";
import { monthNamed } from "./dates.ts";
import type { Context, Parser } from "./value.ts";

const KEEP_AS_TEXT = "Format the column as text and type it again, or put an apostrophe before it if it is right";

/** Matches the Unicode replacement character, or UTF-8 text that was once decoded as Windows-1252. */
const GARBLED = /\ufffd|Ã[\u00a1-\u00bf]|â€/;
/**
 * Matches DOS, Mac or non-Latin text decoded as Windows-1252: a stray symbol after a letter, or only non-ASCII letters.
 */
const OTHER_CODE_PAGE = /\p{Ll}[‚ƒ„†‡ˆ‰ŠŒŽ]|^(?!.*[a-zA-Z]).*[^ -~]{4}/u;

export const prose: Parser<string> = (text, { file }) => {
  if (/^[ -~]*$/.test(text)) return text;
  if (GARBLED.test(text) || (file.encodingIsGuess && OTHER_CODE_PAGE.test(text))) {
    refuse(text, "has letters garbled by a wrong encoding", "Save the original as UTF-8, or give --encoding");
  }
  return text.normalize("NFC").replace(/\p{Zs}/gu, " ");
};

function isMonthAndNumber(text: string): boolean {
  const [, after, before] = /^\d\d?[-/ ]([a-z]{3,4})(?:[-/ ](?:\d\d){1,2})?$|^([a-z]{3})-\d\d$/i.exec(text) ?? [];
  return monthNamed(after ?? before ?? "") > 0;
}

const isAsWritten = ({ type, file }: Context) => type === "literal" || file.typed;

/**
 * Parses a name. Digits are kept as text, so 007 is not 7. Refuses a name that a spreadsheet seems to have converted.
 */
export const name: Parser<string> = (text, context) => {
  if (text.length > MAX_NAME_LENGTH || /\p{Cc}/u.test(text)) {
    refuse(text, "is not usable as a name", `Use at most ${MAX_NAME_LENGTH} characters, on one line`);
  }
  if (isAsWritten(context)) return prose(text, context);
  if (context.type === "date" || isMonthAndNumber(text)) {
    refuse(text, "looks like a name that a spreadsheet turned into a date", KEEP_AS_TEXT);
  }
  if (/^\d([.,]\d+)?E\+\d+$/i.test(text) || (context.type === "number" && !/^\d{1,15}$/.test(text))) {
    refuse(text, "looks like a name that a spreadsheet turned into a number, which drops digits", KEEP_AS_TEXT);
  }
  return prose(text, context);
};

/** The name of a tariff's service or element, so that `Local Switching` is `local-switching`. */
export const itemName: Parser<string> = (text, context) =>
  name(text, context)
    .toLowerCase()
    .replace(/[\s_]+/g, "-");

/** Spreadsheets turn the port 1/2/3 into 1/2/2003, and 1:2 into 1:02:00 AM. */
const WHOLE_DATE = /^(\d\d?[-/.]\d\d?[-/.](19|20)\d\d|(19|20)\d\d[-/.]\d\d?[-/.]\d\d?)([ T]0?0:00.*)?$|^[\d:]+ [AP]M$/;

export const port: Parser<string> = (text, context) => {
  if (!isAsWritten(context) && WHOLE_DATE.test(text)) {
    refuse(text, "looks like a port that a spreadsheet turned into a date", KEEP_AS_TEXT);
  }
  return name(text, context);
};

/** Matches an ISP's id, ignoring case, or else its name, ignoring punctuation too. Returns its id. */
export const isp: Parser<string> = (text, { file: { site } }) => {
  if (site.isps.has(text)) return text;
  const [all, folded, word] = [[...site.isps.values()], text.normalize("NFC").toLowerCase(), normalizeWord(text)];
  const byId = all.filter(({ id }) => id.normalize("NFC").toLowerCase() === folded);
  const [only, other] = byId.length > 0 ? byId : all.filter(({ name }) => word && normalizeWord(name) === word);
  if (only && other && byId.length === 0) {
    refuse(text, `is the name of both ${quote(only.id)} and ${quote(other.id)}`, "Write the ISP's id");
  }
  return only && !other ? only.id : ispNamed(site, text).id;
};

/** Accepts one of `words`, ignoring case and spacing, or a synonym from `others`. */
export function choice<Word extends string>(words: readonly Word[], others: Record<string, Word> = {}): Parser<Word> {
  const known = new Map([...words.map((word) => [normalizeWord(word), word] as const), ...Object.entries(others)]);
  return (text, { column }) =>
    known.get(text) ??
    known.get(/[a-z]/i.test(text) ? normalizeWord(text) : text.replace(/\.0+$/, "")) ??
    refuse(text, `is not a choice for ${column}`, `Write one of: ${words.join(", ")}`);
}

const yesOrNo = choice(["yes", "no"], { y: "yes", true: "yes", 1: "yes", x: "yes", n: "no", false: "no", 0: "no" });

export const flag: Parser<boolean> = (text, context) => yesOrNo(text, context) === "yes";
