// The slips that people make in YAML's syntax. No line is quoted, since it may hold a secret.
import { type Document, type Scalar, visit, type YAMLError } from "yaml";
import type { Problem } from "../common/failure.ts";

type Words = [cause: string, remedy: string];

const ODD_SPACES = /[\u00a0\u2000-\u200a\u202f\u205f\u3000]/g;
/** A line as far as its value: indentation, dashes, and a key with its colon. */
const LINE_START = /^[^\S\n]*(?:-[^\S\n]+)*(?:[\w.-]+[^\S\n]*:[^\S\n]*)?/gm;
const ALIGN = "Line up each key with the others of its entry, and begin each entry of a list with a dash and a space";
const QUOTE = "Put the value in straight quotes";

/** Slips that the parser misnames, told by the look of the line. */
const SLIPS: [RegExp, Words][] = [
  [/^\s*```/, ["``` is Markdown", "Delete the lines that hold it"]],
  [/^[ -]*[\w.-]+:[^\s:]/, ["no space follows the key's colon", "Write key: value"]],
  [/^[ -]*[\w.-]+ *=/, ["= stands in place of a colon", "Write key: value"]],
  [/^ *-[a-z]\w*: /i, ["no space follows the dash", "Write - key: value"]],
];

const BY_CODE: Partial<Record<YAMLError["code"], Words>> = {
  TAB_AS_INDENT: ["the line is indented with a tab", "Indent with spaces"],
  DUPLICATE_KEY: ["this key is given twice", "Give it once, with all that belongs under it"],
  BAD_SCALAR_START: ["a value begins with a sign that YAML reserves", QUOTE],
  TAG_RESOLVE_FAILED: ["a value begins with !", QUOTE],
  BAD_DQ_ESCAPE: ["a backslash stands in double quotes", "Use single quotes"],
  BAD_INDENT: ["the line is out of step with those above, or a bracket is left open", ALIGN],
  BLOCK_AS_IMPLICIT_KEY: [
    "a value holds a colon, or the next line is indented too far",
    "Quote the value, or line the keys up",
  ],
};

/** Text pasted from a web page or a mail has no-break spaces, which look like plain ones and which YAML takes for letters. */
export function withPlainSpaces(text: string): string {
  return text.replace(LINE_START, (start) => start.replace(ODD_SPACES, " "));
}

/** `line` is the text of the line that the parser points at. */
export function syntaxWords(error: YAMLError, line: string): Omit<Problem, "place"> {
  const [cause, remedy] = SLIPS.find(([pattern]) => pattern.test(line))?.[1] ??
    BY_CODE[error.code] ?? [
      error.message.replace(/[:"].*$/s, "").trim(),
      `${ALIGN}. Quote a value that holds a colon, a brace or a #`,
    ];
  return { cause: `this is not valid YAML (${cause})`, remedy };
}

/** A word processor curls quotes, and YAML would keep those as part of a name or a password. */
export function firstInCurlyQuotes(document: Document): Scalar | undefined {
  let found: Scalar | undefined;
  visit(document, {
    Scalar(_, node) {
      if (node.type !== "PLAIN" || !/^[“”„‘’].*[“”‘’]$/.test(String(node.value))) return undefined;
      found = node;
      return visit.BREAK;
    },
  });
  return found;
}
