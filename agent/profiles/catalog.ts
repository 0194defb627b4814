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
      profile = inherit(
        file,
        written,
        written.extends ? find(written.extends, file, [...descendants, file]) : undefined,
      );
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

function inherit(file: string, written: ProfileFile, parent: Profile | undefined): Profile {
  const given = Object.fromEntries(Object.entries(written).filter(([, value]) => value !== undefined));
  const merged: ProfileFile = { ...written, ...parent, ...given, detect: written.detect };
  const { counters, sync = {}, swap_sync = [] } = merged;
  if (!counters) {
    throw new Failure({ place: file, cause: "it names no counters", remedy: "Add `counters`, or `extends: standard`" });
  }
  const unknown = swap_sync.find((mib) => !Object.hasOwn(sync, mib));
  if (unknown) {
    const remedy = `Use keys of \`sync\`: ${Object.keys(sync).join(", ")}`;
    throw new Failure({ place: file, cause: `swap_sync names ${quote(unknown)}`, remedy });
  }
  return { ...merged, counters, name: nameOf(file), depth: parent ? parent.depth + 1 : 0 };
}
