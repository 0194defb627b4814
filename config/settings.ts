import { dirname, resolve } from "node:path";
import { z } from "zod";
import { logSettings } from "../common/log.ts";
import { DAY_MS, MINUTE_MS } from "../common/units.ts";
import { duration, text } from "./fields.ts";

/** The sections that the agent and the collector both read. */
export const commonSections = {
  data_dir: text.default("data"),
  log: logSettings,
  poll: z.strictObject({ every: duration(1000, DAY_MS).default(5 * MINUTE_MS) }).prefault({}),
};

/** Validated sections, with the settings file that they came from. */
export type Settings<Sections extends z.ZodRawShape> = z.output<z.ZodObject<Sections>> & { file: string };

/** Paths in the settings are relative to the settings file. */
export function pathFrom(settings: { file: string }, path: string): string {
  return resolve(dirname(settings.file), path);
}
