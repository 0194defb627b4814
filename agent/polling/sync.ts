// Finds a line's sync rates, which may be on its own row, on its channels, or on a layer below it.
import { placeOf } from "../profiles/layout.ts";
import type { Profile } from "../profiles/profile.ts";
import { type Column, cellAt, indexesOf } from "../snmp/column.ts";
import { numberOf, ONES_32 } from "../snmp/values.ts";

export interface Rates {
  downSyncBps: number | null;
  upSyncBps: number | null;
}

const NO_RATES: Rates = { downSyncBps: null, upSyncBps: null };
const OUT_OF_SYNC: Rates = { downSyncBps: 0, upSyncBps: 0 };

/** Returns a function that maps a row's index to its rates. */
export function ratesFrom(profile: Profile, columns: Column[]): (index: string, guess: number, isUp: boolean) => Rates {
  const find = (oid: string | undefined) => columns.find((column) => column.oid === oid);
  const mibs = Object.entries(profile.sync ?? {}).flatMap(([name, mib]) => {
    const [down, up] = profile.swap_sync?.includes(name) ? [mib.up, mib.down] : [mib.down, mib.up];
    const rateAt = ({ oid, suffix }: typeof down) => {
      const column = find(oid);
      return (index: string, guess: number) => {
        const rate = numberOf(cellAt(column, index + suffix, guess));
        return rate === null || rate === ONES_32 ? null : rate * (mib.unit === "kbps" ? 1000 : 1);
      };
    };
    return find(down.oid) || find(up.oid) ? [{ down: rateAt(down), up: rateAt(up), onlyWhenUp: mib.only_when_up }] : [];
  });

  function ownRates(index: string, guess: number, isUp: boolean): Rates | undefined {
    let found: Rates | undefined;
    for (const { down, up, onlyWhenUp } of mibs) {
      const rates = { downSyncBps: down(index, guess), upSyncBps: up(index, guess) };
      if (rates.downSyncBps === null && rates.upSyncBps === null) continue;
      found = onlyWhenUp && !isUp ? OUT_OF_SYNC : rates;
      if (isInSync(found)) break;
    }
    return found;
  }

  const relatives = relativesOf(profile, find(profile.stack), columns);

  return (index, guess, isUp) => {
    let found = ownRates(index, guess, isUp) ?? NO_RATES;
    if (isInSync(found)) return found;
    for (const rows of relatives(index)) {
      found = total(rows.map((row) => ownRates(row, 0, isUp))) ?? found;
      if (isInSync(found)) break;
    }
    return found;
  };
}

export function isInSync({ downSyncBps, upSyncBps }: Rates): boolean {
  return Boolean(downSyncBps || upSyncBps);
}

/** A line with a fast and an interleaved channel carries the sum of the two. */
function total(all: (Rates | undefined)[]): Rates | undefined {
  const sum = (a: number | null, b: number | null) => (a === null ? b : a + (b ?? 0));
  let found: Rates | undefined;
  for (const rates of all) {
    if (!rates) continue;
    const { downSyncBps, upSyncBps } = found ?? NO_RATES;
    found = { downSyncBps: sum(downSyncBps, rates.downSyncBps), upSyncBps: sum(upSyncBps, rates.upSyncBps) };
  }
  return found;
}

/** Where else a row's sync rates may be, best first: its channels, then the layers that it runs over. */
export function relativesOf(
  profile: Profile,
  stack: Column | undefined,
  columns: Column[],
): (index: string) => string[][] {
  const [above, below, channels] = [
    new Map<string, string[]>(),
    new Map<string, string[]>(),
    new Map<string, string[]>(),
  ];
  const add = (map: Map<string, string[]>, key: string, row: string) => map.get(key)?.push(row) ?? map.set(key, [row]);
  for (const pair of stack?.indexes ?? []) {
    const [higher = "0", lower = "0"] = pair.split(".");
    if (higher === "0" || lower === "0") continue;
    add(above, lower, higher);
    add(below, higher, lower);
  }
  if (profile.indexes) {
    for (const row of new Set(indexesOf(columns).map((index) => index.replace(/\..*/, "")))) {
      const place = placeOf(profile, row);
      if (place?.name === null) add(channels, place.line, row);
    }
  }
  return (index) => [
    above.get(index) ?? [],
    channels.get(placeOf(profile, index)?.line ?? "") ?? [],
    below.get(index) ?? [],
  ];
}
