import { z } from "zod";
import { HOUR_MS, MINUTE_MS } from "../../../common/units.ts";
import { duration, whole } from "../../../config/fields.ts";

export const outageSections = {
  incidents: z
    .strictObject({
      least_lines: whole(2, 100_000).default(3),
      // Slightly above the default poll interval, since lines that go down together can be seen in two consecutive
      // polls.
      within: duration(1000, HOUR_MS).default(6 * MINUTE_MS),
    })
    .prefault({}),
};
