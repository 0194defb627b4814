// The columns that a profile reads, grouped by when they are read.
import { isWithin } from "../snmp/oid.ts";
import { distinct } from "./fields.ts";
import { healthColumns } from "./health.ts";
import type { CounterSource, Profile } from "./profile.ts";

export const MIB_2 = "1.3.6.1.2.1";

/** Whether the profile's rows are the device's interfaces, so that their index is an ifIndex. */
export function readsInterfaces({ counters }: Profile): boolean {
  return isWithin(counters.down, MIB_2);
}

/** The status column, if its rows are the profile's ports. A maker's table may instead borrow ifOperStatus. */
export function ownStatusColumn(profile: Profile): string | undefined {
  const oid = profile.status?.oid;
  return oid && isWithin(oid, MIB_2) === readsInterfaces(profile) ? oid : undefined;
}

export function mainSource({ counters, encoding, sum, bins }: Profile): CounterSource {
  return { down: counters.down, up: counters.up, encoding, sum, bins };
}

export function sourcesOf(profile: Profile): CounterSource[] {
  return [mainSource(profile), ...(profile.other_counters ?? [])];
}

/** A table of bins is too large to walk, so only its list of rows is. */
function walkedColumns({ down, up, bins, enabled }: CounterSource): string[] {
  return distinct([...(bins ? [bins.rows] : [down, up]), enabled?.oid]);
}

/** Keeps each profile's list, since every poll of every device asks for it. */
function perProfile(listOf: (profile: Profile) => string[]): (profile: Profile) => readonly string[] {
  const lists = new WeakMap<Profile, string[]>();
  return (profile) => lists.get(profile) ?? lists.set(profile, listOf(profile)).get(profile) ?? [];
}

/** The columns that are read on every poll. */
export const counterColumns = perProfile((profile) => {
  const { names = [], counters32, status, other_status = [], discontinuity, formerly } = profile;
  return distinct([
    ...names,
    ...sourcesOf(profile).flatMap(walkedColumns),
    counters32?.down,
    counters32?.up,
    status?.oid,
    ...other_status.map(({ oid }) => oid),
    discontinuity,
    ...(formerly?.names ?? []),
    formerly?.counters?.down,
    formerly?.counters?.up,
  ]);
});

/** The columns of which a device must have one for the profile to suit it. */
export function tableColumns(profile: Profile): string[] {
  const counters = sourcesOf(profile).map(({ down, bins }) => bins?.rows ?? down);
  return distinct([...counters, profile.counters32?.down, ownStatusColumn(profile)]);
}

export function packetColumns({ packets }: Profile): string[] {
  return packets ? [packets.down, packets.up] : [];
}

export const syncColumns = perProfile(({ sync = {} }) =>
  distinct(Object.values(sync).flatMap(({ down, up }) => [down.oid, up.oid])),
);

export function speedColumns({ speed, high_speed }: Profile): string[] {
  return distinct([speed, high_speed]);
}

/** The columns that say why a port is not up. */
export function causeColumns({ disabled, dying_gasp }: Profile): string[] {
  return distinct([disabled?.oid, dying_gasp?.oid]);
}

/** Every column that a poll may read. Line health is read apart from polls. */
export function pollColumns(profile: Profile): string[] {
  const groups = [counterColumns, packetColumns, speedColumns, causeColumns, syncColumns];
  return distinct([...groups.flatMap((columnsOf) => columnsOf(profile)), profile.stack, profile.serial]);
}

export function allColumns(profile: Profile): string[] {
  const bins = sourcesOf(profile).flatMap(({ down, up, bins }) => [down, up, bins?.valid?.oid]);
  return distinct([...pollColumns(profile), ...bins, ...healthColumns(profile), profile.last_change]);
}
