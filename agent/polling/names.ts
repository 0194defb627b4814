// Assigns port names to rows. Customers are billed by port name, so a name must never move to another port.
import { MAX_NAME_LENGTH } from "../../config/fields.ts";
import { placeOf } from "../profiles/layout.ts";
import type { NamingRules } from "../profiles/profile.ts";
import { type Column, cellAt, covers, positionOf, same } from "../snmp/column.ts";
import { textOf, type Value } from "../snmp/values.ts";
import type { DuplicateNames } from "./duplicate-names.ts";

/** A name column with its values as text. */
interface Labels extends Column {
  texts: string[];
}

/**
 * `rank` is the name's source: each name column in order, then the index. A name from the profile's `indexes` has rank
 * -1.
 */
export interface Naming {
  name: string;
  rank: number;
}

/** Null for a row that is a channel of a line. Undefined for a row whose name the walk did not reach. */
type Namings = (Naming | null | undefined)[];

export interface NameCache {
  duplicates: DuplicateNames;
  /** The index that had each name before `last`. Kept only while walks are partial. */
  owners: Map<string, string>;
  /**
   * Whether any walk has shown every name. Until then a duplicate may always have existed, so no row counts as the
   * original.
   */
  sawAllNames?: boolean;
  last?: { indexes: string[]; labels: Labels[]; namings: Namings };
}

/** For each name column, maps each text to the index that has it, or to SHARED if several do. */
type IndexesByText = Map<string, string>[];
const SHARED = "";

export function nameRows(profile: NamingRules, columns: Column[], indexes: string[], cache: NameCache): Namings {
  const { last } = cache;
  if (last && same(last.indexes, indexes) && columns.every((each, rank) => sameLabels(each, last.labels[rank]))) {
    return last.namings;
  }
  const labels = columns.map((column) => ({ ...column, cells: [], stamps: [], texts: column.cells.map(labelOf) }));
  for (const [at, naming] of (last?.namings ?? []).entries()) {
    if (naming) cache.owners.set(naming.name, last?.indexes[at] ?? "");
  }
  const indexesByText = indexByText(labels);
  if (wasRenumbered(profile, labels, indexesByText, cache)) forgetIndexes(cache);
  const resolve = (index: string) => nameRow(profile, index, labels, indexesByText, cache);
  const namings = indexes.map(resolve);
  resolveCollisions(indexes, namings, resolve, cache);
  if (!namings.includes(undefined) && labels[0]?.whole !== false) {
    cache.owners.clear();
    cache.sawAllNames = true;
  }
  cache.last = { indexes, labels, namings };
  return namings;
}

/** Call when indexes may now refer to different ports, as after a restart. */
export function forgetIndexes(cache: NameCache): void {
  cache.owners.clear();
  cache.duplicates.forgetHolders();
  cache.last = undefined;
}

/** Whether a row read by GET has the same names as in the last walk. */
export function isNamedAsBefore(columns: Column[], index: string, rank: number, { last }: NameCache): boolean {
  return columns.slice(0, rank + 1).every((column, at) => {
    const before = last?.labels[at];
    if (!before || !covers(column, index)) return false;
    return labelOf(cellAt(column, index)) === (before.texts[positionOf(before, index)] ?? "");
  });
}

function labelOf(cell: Value | undefined): string {
  const text = textOf(cell);
  return text.length > MAX_NAME_LENGTH ? text.slice(0, MAX_NAME_LENGTH).trimEnd() : text;
}

function sameLabels(a: Column, b: Labels | undefined): boolean {
  if (a.lost || a.gaps || b?.lost || b?.gaps) return false;
  // Most names need no trimming, so the value itself is compared first.
  const isSameText = (cell: Value, at: number) => cell === b?.texts[at] || labelOf(cell) === b?.texts[at];
  return a.whole === b?.whole && same(a.indexes, b.indexes) && a.cells.every(isSameText);
}

function indexByText(labels: Labels[]): IndexesByText {
  return labels.map(({ indexes, texts }) => {
    const indexesByText = new Map<string, string>();
    for (const [at, text] of texts.entries())
      indexesByText.set(text, indexesByText.has(text) ? SHARED : (indexes[at] ?? ""));
    return indexesByText;
  });
}

/** Whether any name has moved from one index to another. */
function wasRenumbered(
  profile: NamingRules,
  labels: Labels[],
  indexesByText: IndexesByText,
  { owners, duplicates }: NameCache,
): boolean {
  const shows = (index: string, text: string) => labels.some((each) => each.texts[positionOf(each, index)] === text);
  return labels.some((column, rank) =>
    [...(indexesByText[rank] ?? [])].some(([text, index]) => {
      const name = prefixed(profile, text);
      const owner = owners.get(name);
      if (!owner || owner === index || index === SHARED || duplicates.holderOf(rank, name) !== undefined) return false;
      return isRead(column, owner) && !shows(owner, text);
    }),
  );
}

/** Whether the walk shows what the row is called, or that it has no name. */
function isRead(column: Column, index: string): boolean {
  return covers(column, index) && !column.lost?.has(index);
}

function prefixed({ name_prefix }: NamingRules, text: string): string {
  return name_prefix ? `${name_prefix} ${text}` : text;
}

function nameRow(
  profile: NamingRules,
  index: string,
  labels: Labels[],
  indexesByText: IndexesByText,
  { duplicates, owners, sawAllNames, last }: NameCache,
): Namings[number] {
  const place = placeOf(profile, index);
  if (place) return place.name === null ? null : { name: place.name, rank: -1 };
  for (const [rank, column] of labels.entries()) {
    if (!covers(column, index)) return undefined;
    // A name that can no longer be read stays the row's, unless another row shows it.
    const before = column.lost?.has(index) ? last?.namings[last.indexes.indexOf(index)] : undefined;
    if (!before && column.lost?.has(index) && [...owners.values()].includes(index)) return undefined;
    if (before?.rank === rank) {
      return column.texts.some((text) => prefixed(profile, text) === before.name) ? undefined : before;
    }
    const text = column.texts[positionOf(column, index)];
    if (!text) continue;
    const name = prefixed(profile, text);
    const [shared, owner] = [indexesByText[rank]?.get(text) === SHARED, owners.get(name)];
    if (shared && duplicates.holderOf(rank, name) === undefined)
      duplicates.mark(rank, name, (sawAllNames && owner) || null);
    const holder = duplicates.holderOf(rank, name);
    if (holder === undefined) {
      // The port that had this name may be beyond the end of a partial walk, so do not reassign the name yet.
      return owner && owner !== index && !isRead(column, owner) ? undefined : { name, rank };
    }
    if (holder !== index) continue;
    if (!shared && column.whole) duplicates.release(rank, name);
    return { name, rank };
  }
  if (labels.some(({ lost }) => lost?.has(index))) return undefined;
  const byIndex = [prefixed(profile, index), prefixed(profile, `index ${index}`)];
  return byIndex
    .map((name, at) => ({ name, rank: labels.length + at }))
    .find(({ name, rank }) => duplicates.holderOf(rank, name) === undefined);
}

/**
 * One row's ifDescr or index can equal another's ifName. The row that already had the name keeps it; otherwise the
 * lower rank wins.
 */
function resolveCollisions(
  indexes: string[],
  namings: Namings,
  resolve: (index: string) => Namings[number],
  { duplicates, owners }: NameCache,
): void {
  const rowsByName = new Map<string, number>();
  const waiting = [...indexes.keys()];
  for (const at of waiting) {
    const naming = namings[at];
    if (!naming) continue;
    const rival = rowsByName.get(naming.name);
    if (rival === undefined) {
      rowsByName.set(naming.name, at);
      continue;
    }
    const [owner, rivalRank] = [owners.get(naming.name), namings[rival]?.rank ?? 0];
    const wins = owner === indexes[at] || (owner !== indexes[rival] && naming.rank < rivalRank);
    const [loser, lostRank] = wins ? [rival, rivalRank] : [at, naming.rank];
    if (wins) rowsByName.set(naming.name, at);
    duplicates.mark(lostRank, naming.name, null);
    namings[loser] = lostRank < 0 ? undefined : resolve(indexes[loser] ?? "");
    waiting.push(loser);
  }
}
