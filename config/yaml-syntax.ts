// Explains common YAML syntax mistakes. Messages never quote the line, since it may contain a secret.
import { type Document, type Scalar, visit, type YAMLError } from "yaml";
import type { Problem } from "../common/failure.ts";

type Explanation = [cause: string, remedy: string];

const ODD_SPACES = /[\u00a0\u2000-\u200a\u202f\u205f\u3000]/g;
/** The part of a line before its value: indentation, dashes, and a key with its colon. */
const LINE_START = /^[^\S\n]*(?:-[^\S\n]+)*(?:[\w.-]+[^\S\n]*:[^\S\n]*)?/gm;
const ALIGN = "Line up each key with the others of its entry, and begin each entry of a list with a dash and a space";
const QUOTE = "Put the value in straight quotes";

/** Mistakes that the parser describes badly, recognized by a pattern on the line. */
const COMMON_MISTAKES: [RegExp, Explanation][] = [
  [/^\s*```/, ["``` is Markdown", "Delete the lines that hold it"]],
  [/^[ -]*[\w.-]+:[^\s:]/, ["no space follows the key's colon", "Write key: value"]],
  [/^[ -]*[\w.-]+ *=/, ["= is used instead of a colon", "Write key: value"]],
  [/^ *-[a-z]\w*: /i, ["no space follows the dash", "Write - key: value"]],
];

const BY_CODE: Partial<Record<YAMLError["code"], Explanation>> = {
  TAB_AS_INDENT: ["the line is indented with a tab", "Indent with spaces"],
  DUPLICATE_KEY: ["this key is given twice", "Give it once, with all that belongs under it"],
  BAD_SCALAR_START: ["a value begins with a character that YAML reserves", QUOTE],
  TAG_RESOLVE_FAILED: ["a value begins with !", QUOTE],
  BAD_DQ_ESCAPE: ["a backslash is used inside double quotes", "Use single quotes"],
  BAD_INDENT: ["the line is not aligned with those above, or a bracket is left open", ALIGN],
  BLOCK_AS_IMPLICIT_KEY: [
    "a value holds a colon, or the next line is indented too far",
    "Quote the value, or line the keys up",
  ],
};

/**
 * Replaces no-break spaces before a value. Text pasted from the web or e-mail often has them, and YAML treats them as
 * letters.
 */
export function withPlainSpaces(text: string): string {
  return text.replace(LINE_START, (start) => start.replace(ODD_SPACES, " "));
}

/** `line` is the text of the line that the parser points at. */
export function explainSyntaxError(error: YAMLError, line: string): Omit<Problem, "place"> {
  const [cause, remedy] = COMMON_MISTAKES.find(([pattern]) => pattern.test(line))?.[1] ??
    BY_CODE[error.code] ?? [
      error.message.replace(/[:"].*$/s, "").trim(),
      `${ALIGN}. Quote a value that holds a colon, a brace or a #`,
    ];
  return { cause: `this is not valid YAML (${cause})`, remedy };
}

/** Word processors insert curly quotes, which YAML would keep as part of a name or a password. */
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
