import { z } from "zod";
import { readSettings } from "./settings.ts";

/** Which programs a settings file is for. One with an `agent` section and nothing of a collector's is an agent's alone. */
export function rolesOf(file: string): { collector: boolean; remoteAgent: boolean } {
  const any = z.unknown().optional();
  const { agent, timezone, isps, collector } = readSettings(file, {
    agent: any,
    timezone: any,
    isps: any,
    collector: any,
  });
  const remoteAgent = agent !== undefined;
  return { remoteAgent, collector: !remoteAgent || (timezone ?? isps ?? collector) !== undefined };
}
