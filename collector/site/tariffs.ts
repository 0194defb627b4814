// Finds and reads tariff files.
import { readdirSync } from "node:fs";
import { z } from "zod";
import { Failure, quote } from "../../common/failure.ts";
import { shipped } from "../../common/shipped.ts";
import { parsed } from "../../config/fields.ts";
import { pathFrom } from "../../config/settings.ts";
import { readYaml } from "../../config/yaml.ts";
import type { TariffSource } from "../rules/agreement.ts";
import { type Amendment, amendmentSchema, tariffFileSchema } from "../rules/tariff.ts";

export function shippedTariffs(): string[] {
  return readdirSync(shipped("config/tariffs")).map((file) => file.replace(/\.yaml$/, ""));
}

export function isPath(name: string): boolean {
  return /[\\/]|\.(ya?ml|json)$/i.test(name);
}

/** A shipped tariff, or the path of a file. */
export function parseTariffName(text: string): string {
  const name = text.trim();
  if (isPath(name) || shippedTariffs().includes(name)) return name;
  throw new Failure({
    cause: `there is no tariff ${quote(name)}`,
    remedy: `Use one of ${shippedTariffs().join(", ")}, or the path of a .yaml file`,
  });
}

export const tariffName = parsed(parseTariffName);

export const amendmentsSchema = z.record(z.string(), amendmentSchema.optional()).default({});

export interface TariffSettings {
  file: string;
  tariffs: Record<string, Amendment | undefined>;
}

/** Reads each file once, however many ISPs name it. */
export function tariffReader(
  settings: TariffSettings,
  ifMissing = `Correct the tariff's path in ${settings.file}; it is relative to that file`,
): (name: string) => TariffSource {
  const sources = new Map<string, TariffSource>();
  return (name) => {
    let source = sources.get(name);
    if (!source) {
      const path = isPath(name) ? pathFrom(settings, name) : shipped("config/tariffs", `${name}.yaml`);
      source = { file: readYaml(path, tariffFileSchema, { ifMissing }), amendment: settings.tariffs[name] };
      sources.set(name, source);
    }
    return source;
  };
}
