// Tells a collector's settings file from a remote agent's.
import { z } from "zod";
import { Failure } from "../common/failure.ts";
import { readYaml } from "../config/yaml.ts";

/** Returns false if the file has an `agent` section and none of the settings that only a collector has. */
export function isForCollector(file: string): boolean {
  try {
    const { agent, timezone, isps, collector } = readYaml(file, z.record(z.string(), z.unknown()));
    return agent === undefined || (timezone ?? isps ?? collector) !== undefined;
  } catch (error) {
    // The full read of the settings that follows reports this error, along with any others.
    if (error instanceof Failure) return true;
    throw error;
  }
}
