import { z } from "zod";
import { refuse } from "../../../common/failure.ts";
import { id, parsed, speed } from "../../../config/fields.ts";
import { readYaml } from "../../../config/yaml.ts";

export type DateOrder = "month-first" | "day-first";

export function parseDateOrder(text: string): DateOrder {
  const word = text.toLowerCase().replace(/[^a-z]/g, "");
  if (/^(monthfirst|monthday(year)?|m+d+y*)$/.test(word)) return "month-first";
  if (/^(dayfirst|daymonth(year)?|d+m+y*)$/.test(word)) return "day-first";
  return refuse(text, "is not a date order", "Write month-first or day-first");
}

/** Top-level sections for imports. */
export const importSections = { date_order: parsed(parseDateOrder).optional() };

const deviceSpeeds = z.object({ devices: z.array(z.object({ id, max_speed: speed.optional() })).default([]) });

/**
 * Reads each device's `max_speed` from the agent's `devices` section. Other keys are skipped, so no SNMP secrets are
 * needed.
 */
export function readMaxSpeeds(settingsFile: string): Map<string, number | undefined> {
  const { devices } = readYaml(settingsFile, deviceSpeeds, { variables: process.env });
  return new Map(devices.map((device) => [device.id, device.max_speed]));
}
