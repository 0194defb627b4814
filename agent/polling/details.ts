// What seldom changes about a port: its speed, its sync rates, and why it is down.
import { MAX_SPEED_BPS } from "../../config/units.ts";
import { placeOf } from "../profiles/layout.ts";
import type { Profile } from "../profiles/profile.ts";
import { type Column, cellAt, indexesOf } from "../snmp/column.ts";
import { numberOf } from "../snmp/values.ts";

const SATURATED = 2 ** 32 - 1;

export interface Details {
  speedBps: number | null;
  downSyncBps: number | null;
  upSyncBps: number | null;
  disabled: boolean | null;
  dyingGasp: boolean | null;
}

export const NO_DETAILS: Details = {
  speedBps: null,
  downSyncBps: null,
  upSyncBps: null,
  disabled: null,
  dyingGasp: null,
};

export function areAlike(a: Details, b: Details): boolean {
  const sameSync = a.downSyncBps === b.downSyncBps && a.upSyncBps === b.upSyncBps;
  return sameSync && a.speedBps === b.speedBps && a.disabled === b.disabled && a.dyingGasp === b.dyingGasp;
}

type Rates = Pick<Details, "downSyncBps" | "upSyncBps">;

/** Gives a function from a row's index to its details. */
export function detailsFrom(profile: Profile, columns: Column[]): (index: string, guess: number) => Details {
  const byOid = new Map(columns.map((column) => [column.oid, column]));
  const figure = (oid: string | undefined, index: string, guess: number) =>
    numberOf(cellAt(byOid.get(oid ?? ""), index, guess));
  const holds = (condition: Profile["disabled"], index: string, guess: number) => {
    const value = figure(condition?.oid, index, guess);
    return value === null ? null : (condition?.values.includes(value) ?? null);
  };
  const mibs = Object.entries(profile.sync ?? {}).filter(
    ([, { down, up }]) => byOid.has(down.oid) || byOid.has(up.oid),
  );

  function ownRates(index: string, guess: number): Rates | undefined {
    let found: Rates | undefined;
    for (const [name, mib] of mibs) {
      const [first = null, second = null] = [mib.down, mib.up].map(({ oid, suffix }) => {
        const rate = figure(oid, index + suffix, guess);
        return rate === null || rate === SATURATED ? null : rate * (mib.unit === "kbps" ? 1000 : 1);
      });
      if (first === null && second === null) continue;
      const swapped = profile.swap_sync?.includes(name);
      found = { downSyncBps: swapped ? second : first, upSyncBps: swapped ? first : second };
      if (first || second) break;
    }
    return found;
  }

  const relatives = mibs.length > 0 ? relativesOf(profile, byOid.get(profile.stack ?? ""), columns) : () => [];

  function rates(index: string, guess: number): Rates | undefined {
    let found = ownRates(index, guess);
    if (found?.downSyncBps || found?.upSyncBps) return found;
    for (const rows of relatives(index)) {
      found = total(rows.map((row) => ownRates(row, 0))) ?? found;
      if (found?.downSyncBps || found?.upSyncBps) break;
    }
    return found;
  }

  return (index, guess) => {
    const { downSyncBps, upSyncBps } = rates(index, guess) ?? NO_DETAILS;
    return {
      speedBps: speedOf(figure(profile.speed, index, guess), figure(profile.high_speed, index, guess)),
      downSyncBps,
      upSyncBps,
      disabled: holds(profile.disabled, index, guess),
      dyingGasp: holds(profile.dying_gasp, index, guess),
    };
  };
}

/** ifSpeed is trusted unless it has overflowed, because some devices give ifHighSpeed in the wrong unit. */
function speedOf(bps: number | null, mbps: number | null): number | null {
  const high = mbps !== null && mbps * 1e6 <= MAX_SPEED_BPS ? mbps * 1e6 : null;
  if (bps === null) return high;
  if (bps === SATURATED) return high || null;
  return high !== null && high % 2 ** 32 === bps ? high : bps;
}

/** A line with a fast and an interleaved channel carries the sum of the two. */
function total(all: (Rates | undefined)[]): Rates | undefined {
  const sum = (a: number | null, b: number | null) => (a === null ? b : a + (b ?? 0));
  let found: Rates | undefined;
  for (const rates of all) {
    if (!rates) continue;
    const { downSyncBps, upSyncBps } = found ?? NO_DETAILS;
    found = { downSyncBps: sum(downSyncBps, rates.downSyncBps), upSyncBps: sum(upSyncBps, rates.upSyncBps) };
  }
  return found;
}

/** Where else a row's sync rates may be, best first: its channels, then the layers that it runs over. */
function relativesOf(profile: Profile, stack: Column | undefined, columns: Column[]): (index: string) => string[][] {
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
