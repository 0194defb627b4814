// Loads the device profiles and resolves `extends`.
import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { Failure, quote } from "../../common/failure.ts";
import { shipped } from "../../common/shipped.ts";
import { pathFrom } from "../../config/settings.ts";
import { readYaml } from "../../config/yaml.ts";
import { type Profile, type ProfileFile, profileFile } from "./profile.ts";

const YAML = /\.ya?ml$/i;

export interface Catalog {
  /** The profiles that detection may choose, with the operator's own first. */
  detectable: Profile[];
  /** A profile by its name or its path. */
  find(nameOrPath: string, place: string): Profile;
}

/** Reads the shipped profiles and the operator's. One of the operator's replaces a shipped one of the same name. */
export function loadCatalog(settings: { file: string; profiles?: string[] }): Catalog {
  const folder = shipped("config/profiles");
  const own = (settings.profiles ?? []).map((path) => pathFrom(settings, path));
  const files = new Map<string, string>();
  for (const file of [...own, ...readdirSync(folder).map((name) => `${folder}/${name}`)]) {
    if (!files.has(nameOf(file))) files.set(nameOf(file), file);
  }
  const loaded = new Map<string, Profile>();

  function find(nameOrPath: string, place: string, descendants: string[] = []): Profile {
    const file = YAML.test(nameOrPath) ? pathFrom(settings, nameOrPath) : files.get(nameOrPath);
    if (!file) {
      const remedy = `Use the path of a YAML file, or one of: ${[...files.keys()].sort().join(", ")}`;
      throw new Failure({ place, cause: `there is no profile ${quote(nameOrPath)}`, remedy });
    }
    if (descendants.includes(file)) {
      throw new Failure({ place, cause: "this profile extends itself", remedy: "Rename it, or extend another" });
    }
    let profile = loaded.get(file);
    if (!profile) {
      const written = readYaml(file, profileFile);
      const parent = written.extends ? find(written.extends, file, [...descendants, file]) : undefined;
      profile = inherit(file, written, parent, own.includes(file));
      loaded.set(file, profile);
    }
    return profile;
  }

  const all = [...files.keys()].map((name) => find(name, settings.file));
  // Skip a derived profile with no `detect` rule, because it would replace its parent on every device.
  return { detectable: all.filter((profile) => !profile.extends || profile.detect), find };
}

function nameOf(file: string): string {
  return basename(file).replace(YAML, "");
}

function inherit(file: string, written: ProfileFile, parent: Profile | undefined, isOwn: boolean): Profile {
  const given = Object.fromEntries(Object.entries(written).filter(([, value]) => value !== undefined));
  const merged: ProfileFile = { ...written, ...parent, ...given, detect: written.detect };
  // The packet counters of one table say nothing of the octet counters of another.
  if (written.counters && written.counters.down !== parent?.counters.down) merged.packets = written.packets;
  const { counters, swap_sync = [] } = merged;
  const sync = ownFirst(written.other_sync, merged.sync);
  if (!counters) {
    throw new Failure({ place: file, cause: "it names no counters", remedy: "Add `counters`, or `extends: standard`" });
  }
  const unknown = swap_sync.find((mib) => !Object.hasOwn(sync, mib));
  if (unknown) {
    const remedy = `Use keys of \`sync\`: ${Object.keys(sync).join(", ")}`;
    throw new Failure({ place: file, cause: `swap_sync names ${quote(unknown)}`, remedy });
  }
  if ([merged, ...(merged.other_counters ?? [])].some(({ sum, bins }) => sum && bins)) {
    throw new Failure({
      place: file,
      cause: "the same counters have both `sum` and `bins`",
      remedy: "Keep one of them",
    });
  }
  const health = ownFirst(written.health, parent?.health);
  return { ...merged, counters, sync, health, name: nameOf(file), depth: parent ? parent.depth + 1 : 0, isOwn };
}

/** Merges two sets of MIBs, with the profile's own taking precedence and coming first. */
function ownFirst<Mib>(own: Record<string, Mib> = {}, inherited: Record<string, Mib> = {}): Record<string, Mib> {
  return { ...own, ...inherited, ...own };
}
