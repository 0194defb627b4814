// Gives rows their names. A name is what a customer is billed by, so it must never pass from one port to another.
import { MAX_NAME_LENGTH } from "../../config/fields.ts";
import { placeOf } from "../profiles/layout.ts";
import type { Profile } from "../profiles/profile.ts";
import { type Column, cellAt, covers, positionOf, same } from "../snmp/column.ts";
import { textOf, type Value } from "../snmp/values.ts";
import type { Twins } from "./duplicate-names.ts";

/** A name column with its values as text. */
interface Labels extends Column {
  texts: string[];
}

/** `rank` counts down the sources of names: each name column, then the index. A profile's own name has rank -1. */
export interface Naming {
  name: string;
  rank: number;
}

/** A row that is part of a line has no name (null). One whose name the walk did not show is undefined. */
type Namings = (Naming | null | undefined)[];

export interface NameMemory {
  twins: Twins;
  /** Which row bore each name before `last`, kept only while walks are partial. */
  owners: Map<string, string>;
  /** Until a walk has shown every name, a twin may have been there all along, and no row has a prior claim. */
  seenWhole?: boolean;
  last?: { indexes: string[]; labels: Labels[]; namings: Namings };
}

/** For each name column, the row that shows each text, or SHARED where several do. */
type Claims = Map<string, string>[];
const SHARED = "";

export function nameRows(profile: Profile, columns: Column[], indexes: string[], memory: NameMemory): Namings {
  const labels = columns.map((column) => ({ ...column, cells: [], stamps: [], texts: column.cells.map(labelOf) }));
  const { last } = memory;
  if (last && same(last.indexes, indexes) && labels.every((each, rank) => sameLabels(each, last.labels[rank]))) {
    return last.namings;
  }
  for (const [at, naming] of (last?.namings ?? []).entries()) {
    if (naming) memory.owners.set(naming.name, last?.indexes[at] ?? "");
  }
  const claims = claimsOf(labels);
  if (wasRenumbered(profile, labels, claims, memory)) forgetIndexes(memory);
  const resolve = (index: string) => nameRow(profile, index, labels, claims, memory);
  const namings = indexes.map(resolve);
  settleClashes(indexes, namings, resolve, memory);
  if (!namings.includes(undefined) && labels[0]?.whole !== false) {
    memory.owners.clear();
    memory.seenWhole = true;
  }
  memory.last = { indexes, labels, namings };
  return namings;
}

/** For when an index may have come to mean another port. */
export function forgetIndexes(memory: NameMemory): void {
  memory.owners.clear();
  memory.twins.forgetHolders();
  memory.last = undefined;
}

/** Whether a row that was read on its own shows the names that it showed in the last walk. */
export function isNamedAsBefore(columns: Column[], index: string, rank: number, { last }: NameMemory): boolean {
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

function sameLabels(a: Labels, b: Labels | undefined): boolean {
  return a.whole === b?.whole && same(a.indexes, b.indexes) && same(a.texts, b.texts);
}

function claimsOf(labels: Labels[]): Claims {
  return labels.map(({ indexes, texts }) => {
    const claims = new Map<string, string>();
    for (const [at, text] of texts.entries()) claims.set(text, claims.has(text) ? SHARED : (indexes[at] ?? ""));
    return claims;
  });
}

/** Whether some name has left its row for another. */
function wasRenumbered(profile: Profile, labels: Labels[], claims: Claims, { owners, twins }: NameMemory): boolean {
  const shows = (index: string, text: string) => labels.some((each) => each.texts[positionOf(each, index)] === text);
  return labels.some((column, rank) =>
    [...(claims[rank] ?? [])].some(([text, index]) => {
      const name = prefixed(profile, text);
      const owner = owners.get(name);
      if (!owner || owner === index || index === SHARED || twins.holderOf(rank, name) !== undefined) return false;
      return covers(column, owner) && !shows(owner, text);
    }),
  );
}

function prefixed({ name_prefix }: Profile, text: string): string {
  return name_prefix ? `${name_prefix} ${text}` : text;
}

function nameRow(
  profile: Profile,
  index: string,
  labels: Labels[],
  claims: Claims,
  { twins, owners, seenWhole }: NameMemory,
): Namings[number] {
  const place = placeOf(profile, index);
  if (place) return place.name === null ? null : { name: place.name, rank: -1 };
  for (const [rank, column] of labels.entries()) {
    if (!covers(column, index)) return undefined;
    const text = column.texts[positionOf(column, index)];
    if (!text) continue;
    const name = prefixed(profile, text);
    const [shared, owner] = [claims[rank]?.get(text) === SHARED, owners.get(name)];
    if (shared && twins.holderOf(rank, name) === undefined) twins.mark(rank, name, (seenWhole && owner) || null);
    const holder = twins.holderOf(rank, name);
    if (holder === undefined) {
      // The port that bore this name may lie beyond the end of a partial walk.
      return owner && owner !== index && !covers(column, owner) ? undefined : { name, rank };
    }
    if (holder !== index) continue;
    if (!shared && column.whole) twins.release(rank, name);
    return { name, rank };
  }
  const byIndex = [prefixed(profile, index), prefixed(profile, `index ${index}`)];
  return byIndex
    .map((name, at) => ({ name, rank: labels.length + at }))
    .find(({ name, rank }) => twins.holderOf(rank, name) === undefined);
}

/** One row's ifDescr or index can be another's ifName. The row that had the name keeps it, or else the better source. */
function settleClashes(
  indexes: string[],
  namings: Namings,
  resolve: (index: string) => Namings[number],
  { twins, owners }: NameMemory,
): void {
  const bearers = new Map<string, number>();
  const waiting = [...indexes.keys()];
  for (const at of waiting) {
    const naming = namings[at];
    if (!naming) continue;
    const rival = bearers.get(naming.name);
    if (rival === undefined) {
      bearers.set(naming.name, at);
      continue;
    }
    const [owner, rivalRank] = [owners.get(naming.name), namings[rival]?.rank ?? 0];
    const wins = owner === indexes[at] || (owner !== indexes[rival] && naming.rank < rivalRank);
    const [loser, lostRank] = wins ? [rival, rivalRank] : [at, naming.rank];
    if (wins) bearers.set(naming.name, at);
    twins.mark(lostRank, naming.name, null);
    namings[loser] = lostRank < 0 ? undefined : resolve(indexes[loser] ?? "");
    waiting.push(loser);
  }
}
