// Finds the patterns that could turn one device's unknown port names into names that the device has.
import { ownNameChanged, type PortPattern, translator } from "./port-patterns.ts";

/** One side often counts from 0 and the other from 1. */
const OFFSETS = [0, -1, 1];
const LETTERS = "abcdef";
/** These keep the search short on a device with very many ports, or with names that follow no pattern. */
const MOST = { shapes: 12, fixedNumbers: 8, sampled: 200, kept: 8 };

/** The ports on which no line is sold, and whether each is up. */
export type FreePorts = Map<string, boolean>;

export interface Fit {
  /** How many of the names become free ports. */
  matched: number;
  /** How many of those ports are up. A subscriber's usually is, which tells a right pattern from one that is off by one. */
  up: number;
}

export type Guess = PortPattern & Fit;

export const scoreOf = ({ matched, up }: Fit) => matched + up;

/** Names that differ only in their numbers. */
interface Shape {
  /** What stands before, between and after the numbers. */
  texts: string[];
  names: string[];
  /** Each name's numbers, as written. */
  numbers: string[][];
}

function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => string, most: number): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) groups.get(keyOf(item))?.push(item) ?? groups.set(keyOf(item), [item]);
  return [...groups.values()].sort((a, b) => b.length - a.length).slice(0, most);
}

function shapesOf(names: Iterable<string>): Shape[] {
  const usable = [...names].filter((name) => /\d/.test(name) && !/[{}]|\d{10}/.test(name));
  return groupBy(usable, (name) => name.toLowerCase().replace(/\d+/g, "0"), MOST.shapes).map((names) => ({
    texts: names[0]?.split(/\d+/) ?? [],
    names,
    numbers: names.map((name) => name.match(/\d+/g) ?? []),
  }));
}

const joined = (texts: string[], numbers: string[]) => texts.map((text, at) => text + (numbers[at] ?? "")).join("");

/**
 * Each way to pair `count` consecutive numbers of a shape with letters. The shape's other numbers stay as they are, so
 * the names are grouped by them.
 */
function* runsOf({ texts, numbers }: Shape, count: number) {
  for (let first = texts.length - 1 - count; first >= 0; first--) {
    const groups = groupBy(numbers, (all) => all.toSpliced(first, count).join(), MOST.fixedNumbers);
    for (const group of groups) {
      yield {
        isWholeShape: groups.length === 1,
        columns: Array.from({ length: count }, (_, at) => group.map((all) => all[first + at] ?? "")),
        pattern: (letters: string[]) => joined(texts, (group[0] ?? []).toSpliced(first, count, ...letters)),
      };
    }
  }
}

/** The ways to write one letter in `to` that turn at least half of the written numbers into the device's. */
function spellingsOf(letter: string, written: string[], own: string[]): string[] {
  const known = new Set(own.map(Number));
  const width = own.find((number) => /^0\d/.test(number))?.length;
  return OFFSETS.filter(
    (offset) => 2 * written.filter((it) => known.has(Number(it) + offset)).length >= written.length,
  ).map((offset) => `{${letter}${offset > 0 ? "+" : ""}${offset || ""}${width ? `:${width}` : ""}}`);
}

function* patternsBetween(written: Shape, own: Shape): Generator<PortPattern> {
  const count = Math.min(written.texts.length, own.texts.length) - 1;
  if (count > LETTERS.length) return;
  const letters = [...LETTERS.slice(0, count)];
  for (const source of runsOf(written, count)) {
    // A number that varies cannot be dropped: two lines could get one port.
    if (!source.isWholeShape) continue;
    const from = source.pattern(letters.map((letter) => `{${letter}}`));
    for (const { columns, pattern } of runsOf(own, count)) {
      const choices = letters.map((letter, at) => spellingsOf(letter, source.columns[at] ?? [], columns[at] ?? []));
      const all = choices.reduce<string[][]>(
        (sofar, next) => sofar.flatMap((it) => next.map((one) => [...it, one])),
        [[]],
      );
      for (const spellings of all) yield { from, to: pattern(spellings) };
    }
  }
}

export function fitOf(pattern: PortPattern, names: string[], free: FreePorts): Fit {
  const translate = translator(pattern);
  const found = names.flatMap((name) => free.get(translate(name) ?? "") ?? []);
  return { matched: found.length, up: found.filter(Boolean).length };
}

/** For each shape of the `written` names, the patterns that match at least half of them, best first. */
export function guessPatterns(written: string[], free: FreePorts, allPorts: string[]): Guess[][] {
  const own = shapesOf(free.keys());
  const ranked = (patterns: PortPattern[], names: string[]) =>
    patterns
      .map(({ from, to }) => ({ from, to, ...fitOf({ from, to }, names, free) }))
      .filter(({ matched }) => 2 * matched >= names.length)
      .sort((a, b) => scoreOf(b) - scoreOf(a));
  return shapesOf(written).map((shape) => {
    const step = Math.ceil(shape.names.length / MOST.sampled);
    const sample = shape.names.filter((_, at) => at % step === 0);
    const likely = ranked(
      own.flatMap((each) => [...patternsBetween(shape, each)]),
      sample,
    ).slice(0, MOST.kept);
    return ranked(likely, shape.names).filter((pattern) => ownNameChanged(pattern, allPorts) === undefined);
  });
}
