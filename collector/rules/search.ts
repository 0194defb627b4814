// Finds a line by what a caller says, whatever its case, accents and punctuation.
import type { Subscriber } from "./facts.ts";

/** So many digits are a phone number, whose groups mean nothing. In fewer they matter: port 1/12 is not 11/2. */
const PHONE_DIGITS = 7;

export interface Searchable extends Partial<Subscriber> {
  line: string;
  device: string;
  port: string;
}

/** Lower-case letters and digits, with a slash wherever anything else stood between two digits. */
function grouped(text: string): string {
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/(?<=\d)[^\p{L}\p{N}]+(?=\d)/gu, "\0")
    .replace(/[^\p{L}\p{N}\0]/gu, "")
    .replaceAll("\0", "/");
}

const ungrouped = (word: string) => word.replaceAll("/", "");

/** The text that must contain every one of a query's terms. */
export function searchText({ line, device, port, subscriber, address, phone }: Searchable): string {
  const words = [line, device, port, subscriber, address, phone].flatMap((field) => (field ? grouped(field) : []));
  return [...new Set([...words, ...words.map(ungrouped)])].join(" ");
}

/** Words may come in any order, so `jane doe` finds `DOE, JANE`. A query of punctuation alone has no terms. */
export function searchTerms(query: string): string[] {
  const words = (/\p{L}/u.test(query) ? query.split(/[\s,]+/) : [query]).map(grouped).filter(Boolean);
  // The North American country code is dropped, since a number is often stored without it.
  return words.map((word) =>
    word.replace(/\D/g, "").length < PHONE_DIGITS ? word : ungrouped(word).replace(/^1(?=\d{10}$)/, ""),
  );
}

/** A query with no terms is looked for as it is, in the line's id, device and port. */
export function searchFor(query: string): (line: Searchable) => boolean {
  const terms = searchTerms(query);
  return (line) => {
    if (terms.length === 0) return [line.line, line.device, line.port].some((name) => name.includes(query.trim()));
    const text = searchText(line);
    return terms.every((term) => text.includes(term));
  };
}
