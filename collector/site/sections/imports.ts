import { z } from "zod";
import { refuse } from "../../../common/failure.ts";
import { id, parsed, problem, speed, text } from "../../../config/fields.ts";
import { readYaml } from "../../../config/yaml.ts";
import { SUBSCRIBER_FIELDS } from "../../rules/facts.ts";

export type DateOrder = "month-first" | "day-first";

export function parseDateOrder(text: string): DateOrder {
  const word = text.toLowerCase().replace(/[^a-z]/g, "");
  if (/^(monthfirst|monthday(year)?|m+d+y*)$/.test(word)) return "month-first";
  if (/^(dayfirst|daymonth(year)?|d+m+y*)$/.test(word)) return "day-first";
  return refuse(text, "is not a date order", "Write month-first or day-first");
}

export const CIRCUIT_COLUMNS = ["service", "term", "miles", "ends", "terminations", "package"] as const;

export const LINE_COLUMNS = {
  required: ["line", "isp", "device", "port", "down", "up", "start"],
  optional: ["speed", "end", "monthly_charge", "moved", "bonded", ...SUBSCRIBER_FIELDS, ...CIRCUIT_COLUMNS],
};

/** The billing system's heading for each column of a lines file. */
const lineTitles = z
  .strictObject(
    Object.fromEntries(
      Object.values(LINE_COLUMNS)
        .flat()
        .map((name) => [name, text.optional()]),
    ),
  )
  .transform((titles, context) => {
    const given = Object.entries(titles).filter(([, title]) => title !== undefined);
    for (const [at, [name, title]] of given.entries()) {
      const [other] = given.slice(0, at).find(([, earlier]) => earlier?.toLowerCase() === title?.toLowerCase()) ?? [];
      if (other)
        context.addIssue(problem(`${other} has this heading too`, "For both speeds in one column, use speed", [name]));
    }
    return Object.fromEntries(given);
  });

/** Top-level sections for imports. */
export const importSections = {
  date_order: parsed(parseDateOrder).optional(),
  import: z.strictObject({ lines: z.strictObject({ columns: lineTitles.prefault({}) }).prefault({}) }).prefault({}),
};

const deviceSpeeds = z.object({ devices: z.array(z.object({ id, max_speed: speed.optional() })).default([]) });

/**
 * Reads each device's `max_speed` from the agent's `devices` section. Other keys are skipped, so no SNMP secrets are
 * needed.
 */
export function readMaxSpeeds(settingsFile: string): Map<string, number | undefined> {
  const { devices } = readYaml(settingsFile, deviceSpeeds, { variables: process.env });
  return new Map(devices.map((device) => [device.id, device.max_speed]));
}
