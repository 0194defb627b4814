import { z } from "zod";
import { Failure } from "../common/failure.ts";
import { readYaml } from "../config/yaml.ts";

/** False for a file with an `agent` section and nothing that only a collector has. */
export function isForCollector(file: string): boolean {
  try {
    const { agent, timezone, isps, collector } = readYaml(file, z.record(z.string(), z.unknown()));
    return agent === undefined || (timezone ?? isps ?? collector) !== undefined;
  } catch (error) {
    // Reading the settings in earnest reports this, with everything else that is wrong.
    if (error instanceof Failure) return true;
    throw error;
  }
}
