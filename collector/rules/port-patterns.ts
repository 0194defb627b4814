// A pattern turns the billing system's name for a port into the device's: `{a}-{b}-{c}` to `adsl {a-1}/{b}/{c}`.
import { refuse } from "../../common/failure.ts";
import { counted } from "./wording.ts";

export interface PortPattern {
  /** Each letter in braces stands for a number. Case is ignored. */
  from: string;
  /** A letter may have a number added or taken away, and a width to fill with zeros: `{a+1:2}`. */
  to: string;
}

export const TIED =
  "The counts do not tell these patterns apart. Check one subscriber's port on the device before you confirm.";

const FROM_NUMBER = /\{([a-z])\}/g;
const TO_NUMBER = /\{([a-z])([+-]\d{1,6})?(?::([1-9]))?\}/g;

const lettersIn = (text: string, number: RegExp) => [...text.matchAll(number)].map(([, letter = ""]) => letter);

/** Every number must be used, or two lines could be given one port. */
export function checkPattern({ from, to }: PortPattern): void {
  for (const text of [from, to]) {
    if (!/^(?!\s)\P{Cc}{1,200}(?<!\s)$/u.test(text))
      refuse(text, "is not a pattern", "Use 1 to 200 characters on one line, with no space around them");
  }
  if (/[{}]/.test(from.replace(FROM_NUMBER, "")) || /\}[\d{]|\d\{/.test(from)) {
    refuse(from, "is not a pattern", "Write a letter in braces for each whole number, as in {a}-{b}-{c}");
  }
  if (/[{}]/.test(to.replace(TO_NUMBER, ""))) {
    refuse(to, "is not a pattern", "Write each number as {a}, {a+1} or {a-1}, or as {a:2} to give it two digits");
  }
  const [given, used] = [lettersIn(from, FROM_NUMBER), new Set(lettersIn(to, TO_NUMBER))];
  if (new Set(given).size < given.length) refuse(from, "has a letter twice", "Give each number its own letter");
  if (used.size !== given.length || !given.every((letter) => used.has(letter))) {
    refuse(to, "does not have the same letters as the first pattern", "Write a number that never varies as it is");
  }
}

/** Returns a function that gives the device's name for a port, or undefined if the name does not fit the pattern. */
export function translator({ from, to }: PortPattern): (written: string) => string | undefined {
  const source = from.replace(/[.*+?^$()|[\]\\]/g, "\\$&").replace(FROM_NUMBER, "(?<$1>\\d{1,9})");
  const fits = new RegExp(`^${source}$`, "i");
  return (written) => {
    const found = fits.exec(written);
    if (!found) return undefined;
    let isNegative = false;
    const name = to.replace(TO_NUMBER, (_, letter: string, offset = "0", width = "1") => {
      const number = Number(found.groups?.[letter]) + Number(offset);
      isNegative ||= number < 0;
      return String(number).padStart(Number(width), "0");
    });
    return isNegative ? undefined : name;
  };
}

/** The first pattern that fits is used. A name that fits none stays as it is. */
export function translatorOfAll(patterns: PortPattern[]): (written: string) => string {
  const translators = patterns.map(translator);
  return (written) =>
    translators.reduce<string | undefined>((name, next) => name ?? next(written), undefined) ?? written;
}

/** A port that the pattern would rename although the device has it. Nobody could tell which of the two a file meant. */
export function ownNameChanged(pattern: PortPattern, ports: Iterable<string>): string | undefined {
  const translate = translator(pattern);
  for (const port of ports) if ((translate(port) ?? port) !== port) return port;
  return undefined;
}

export function describeRematched(lines: number, unread: number): string {
  const rest = unread > 0 ? ` That leaves ${counted(unread, "line")} on a port that has never been read.` : "";
  return `Changed the port of ${counted(lines, "line")}.${rest}`;
}
