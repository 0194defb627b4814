import { z } from "zod";
import { DAY_MS } from "../../../common/units.ts";
import { duration, httpUrl, secret, text } from "../../../config/fields.ts";

const influx = z.strictObject({
  url: httpUrl,
  database: text.default("linemeter"),
  username: text.optional(),
  /** InfluxDB 2 and 3 take their token here. */
  password: secret.optional(),
  /** VictoriaMetrics takes the writes but cannot answer InfluxQL, so its graphs come from the ledger. */
  graphs: z.enum(["influx", "ledger"]).default("influx"),
});

export type InfluxSettings = z.output<typeof influx>;

export const seriesSections = { influx: influx.optional() };

export const retentionSections = {
  // 120 days, because a bill may be disputed for 90 days and its first readings are a month older than the bill.
  retention: z
    .strictObject({
      readings: duration(DAY_MS).default(120 * DAY_MS),
      // Two periods at least, because a stored notice is what stops the same one being sent again.
      notices: duration(62 * DAY_MS).default(730 * DAY_MS),
      line_health: duration(DAY_MS).default(62 * DAY_MS),
    })
    .prefault({}),
};
