import { z } from "zod";
import { id, text, whole } from "../../../config/fields.ts";

export const uplinkSections = {
  /** Each port carries the traffic of its device's ports that match the glob `carries`. */
  uplinks: z
    .array(z.strictObject({ device: id, port: text, carries: text, tolerance_percent: whole(1, 1000).default(10) }))
    .default([]),
};
