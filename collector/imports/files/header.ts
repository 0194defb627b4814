// Finds a file's header row, and matches its headings to the columns of an import.
import { Failure, type Problem, quote } from "../../../common/failure.ts";

export interface Columns {
  kind: string;
  required: string[];
  optional: string[];
  /** Maps alternative headings, in lower case without spaces or punctuation, to column names. */
  aliases?: Record<string, string>;
}

export interface Heading {
  index: number;
  /** The text in brackets after the heading, such as `Mbps` in `Down (Mbps)`. */
  unit?: string;
}

export interface Header {
  at: number;
  titles: string[];
  headings: Map<string, Heading>;
  /** Headings that match no column of this kind of import. */
  ignored: string[];
  repeated: string[];
  missing: string[];
}

/** Reduces text to lower-case letters and digits, for loose comparison. */
export function normalizeWord(text: string): string {
  return text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/** Reads a row as if it were the header. */
export function readHeader(at: number, titles: string[], { required, optional, aliases = {} }: Columns): Header {
  const own = new Map([...required, ...optional].map((name) => [normalizeWord(name), name]));
  const header: Header = { at, titles, headings: new Map(), ignored: [], repeated: [], missing: [] };
  const parts = titles.map((title) => {
    const [, words = title, unit] = /^([^([]+)[([]([^)\]]+)[)\]]\s*$/.exec(title.slice(0, 200)) ?? [];
    return own.has(normalizeWord(title))
      ? { word: normalizeWord(title) }
      : { word: normalizeWord(words), unit: unit?.trim() };
  });
  const named = new Set(parts.map(({ word }) => own.get(word)));
  for (const [index, { word, unit }] of parts.entries()) {
    // Ignore an alias if another heading already has the column's own name.
    const alias = Object.hasOwn(aliases, word) && !named.has(aliases[word]) ? aliases[word] : undefined;
    const name = own.get(word) ?? alias;
    if (name === undefined) header.ignored.push(...(word ? [titles[index]?.trim() ?? ""] : []));
    else if (header.headings.has(name)) header.repeated.push(name);
    else header.headings.set(name, { index, unit });
  }
  header.missing = required.filter((name) => !header.headings.has(name));
  return header;
}

/** Returns the first candidate that has every required column, or else the one with the most known columns. */
export function bestHeader<Found extends { header: Header }>(candidates: Iterable<Found>): Found | undefined {
  let best: Found | undefined;
  for (const candidate of candidates) {
    if (candidate.header.missing.length === 0) return candidate;
    if (candidate.header.headings.size > (best?.header.headings.size ?? 1)) best = candidate;
  }
  return best;
}

export function noHeader(file: string, { kind, required }: Columns): Failure {
  return new Failure({
    place: file,
    cause: `no row near the top names the columns of ${kind}`,
    remedy: `Begin with a header such as ${required.join(",")}, or check the kind of import`,
  });
}

export function checkHeader(file: string, header: Header, { kind, required }: Columns): void {
  const place = `${file}:${header.at}`;
  const problems: Problem[] = header.repeated.map((name) => ({
    place,
    cause: `two columns are headed ${name}`,
    remedy: "Remove or rename one of them",
  }));
  if (header.missing.length > 0) {
    const others = header.ignored.length > 0 ? ` (it has ${header.ignored.slice(0, 10).map(quote).join(", ")})` : "";
    const cause = `the header lacks ${header.missing.join(", ")}${others}`;
    problems.push({ place, cause, remedy: `A file of ${kind} needs the columns ${required.join(", ")}` });
  }
  if (problems.length > 0) throw new Failure(problems);
}
