// Finds a file's header row, and matches its headings to the columns of an import.
import { Failure, type Problem, quote } from "../../../common/failure.ts";

export interface Columns {
  kind: string;
  required: string[];
  optional: string[];
  /** Maps alternative headings, in lower case without spaces or punctuation, to column names. */
  aliases?: Record<string, string>;
  /** For a required column, another that a file may have in its place. */
  standIns?: Record<string, string>;
  /** The headings that the site's own system gives to columns. */
  titles?: Partial<Record<string, string>>;
  /** Cells may hold passwords, so no message quotes a row. */
  hasSecrets?: boolean;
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
  /** Those of the site's own headings that the file lacks, although it has others of them. */
  absent: string[];
}

/** Reduces text to lower-case letters and digits, for loose comparison. */
export function normalizeWord(text: string): string {
  return text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/**
 * Reads a row as if it were the header. The site's own headings come first. But a file that is complete without them,
 * such as linemeter's own listing, keeps the meaning of linemeter's names.
 */
export function readHeader(at: number, titles: string[], columns: Columns): Header {
  const own = new Map([...columns.required, ...columns.optional].map((name) => [normalizeWord(name), name]));
  const given = Object.entries(columns.titles ?? {}).map(([name, title = ""]) => [normalizeWord(title), name] as const);
  const plain = matchHeadings(at, titles, columns, own, new Map());
  if (given.length === 0) return plain;
  if (plain.missing.length === 0)
    return matchHeadings(at, titles, columns, own, new Map(given.filter(([word]) => !own.has(word))));
  const header = matchHeadings(at, titles, columns, own, new Map(given));
  const absent = Object.entries(columns.titles ?? {}).flatMap(([name, title = ""]) =>
    header.headings.has(name) ? [] : title,
  );
  return { ...header, absent };
}

/** `own` and `given` map headings to columns: linemeter's names, and the site's. */
function matchHeadings(
  at: number,
  titles: string[],
  { required, aliases = {}, standIns = {} }: Columns,
  own: Map<string, string>,
  given: Map<string, string>,
): Header {
  const header: Header = { at, titles, headings: new Map(), ignored: [], repeated: [], missing: [], absent: [] };
  const parts = titles.map((title) => {
    const [, words = title, unit] = /^([^([]+)[([]([^)\]]+)[)\]]\s*$/.exec(title.slice(0, 200)) ?? [];
    const [whole, word] = [normalizeWord(title), normalizeWord(words)];
    if (given.has(whole)) return { word: whole, unit: unit && /b(ps|it|\/s)/i.test(unit) ? unit.trim() : undefined };
    return own.has(whole) ? { word: whole } : { word, unit: unit?.trim() };
  });
  // Each column goes to the site's heading for it, or else to its own name, and only then to an alias.
  const names = parts.map((): string | undefined => undefined);
  for (const known of [given, own, new Map(Object.entries(aliases))]) {
    const taken = new Set(names);
    for (const [index, { word }] of parts.entries()) if (!taken.has(known.get(word))) names[index] ??= known.get(word);
  }
  for (const [index, { word, unit }] of parts.entries()) {
    const name = names[index];
    if (name === undefined) header.ignored.push(...(word ? [titles[index]?.trim() ?? ""] : []));
    else if (header.headings.has(name)) header.repeated.push(name);
    else header.headings.set(name, { index, unit });
  }
  header.missing = required.filter(
    (name) => !header.headings.has(name) && !header.headings.has(standIns[name] ?? name),
  );
  return header;
}

export function headerNotes({ ignored, absent }: Header): string[] {
  return [
    ...(ignored.length > 0 ? [`Columns ignored: ${ignored.slice(0, 20).map(quote).join(", ")}.`] : []),
    ...(absent.length > 0
      ? [`Columns that the settings name, but the file lacks: ${absent.map(quote).join(", ")}.`]
      : []),
  ];
}

/** Tells the user how to load a file that has other headings, where a setting allows that. */
function otherHeadings({ kind, titles }: Columns): string {
  return titles ? `. Other headings can be named under import.${kind}.columns in the settings` : "";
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

export function noHeader(file: string, columns: Columns): Failure {
  const { kind, required } = columns;
  return new Failure({
    place: file,
    cause: `no row near the top names the columns of ${kind}`,
    remedy: `Begin with a header such as ${required.join(",")}, or check the kind of import${otherHeadings(columns)}`,
  });
}

export function checkHeader(file: string, header: Header, columns: Columns): void {
  const { kind, required, titles = {} } = columns;
  const place = `${file}:${header.at}`;
  const problems: Problem[] = header.repeated.map((name) => ({
    place,
    cause: `two columns are headed ${name}`,
    remedy: "Remove or rename one of them",
  }));
  if (header.missing.length > 0) {
    const others = header.ignored.length > 0 ? ` (it has ${header.ignored.slice(0, 10).map(quote).join(", ")})` : "";
    const lacking = header.missing.map((name) => (titles[name] ? `${quote(titles[name])} for ${name}` : name));
    const cause = `the header lacks ${lacking.join(", ")}${others}`;
    problems.push({
      place,
      cause,
      remedy: `A file of ${kind} needs the columns ${required.join(", ")}${otherHeadings(columns)}`,
    });
  }
  if (problems.length > 0) throw new Failure(problems);
}
