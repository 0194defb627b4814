import { z } from "zod";
import { endpoint, text } from "../../../config/fields.ts";

/** Top-level sections for the collector's HTTP server. */
export const intakeSections = {
  collector: z
    .strictObject({
      listen: endpoint(8470).prefault("127.0.0.1:8470"),
      /** Paths of PEM files. When they are set, the collector serves only HTTPS. */
      tls: z.strictObject({ cert: text, key: text }).optional(),
    })
    .prefault({}),
};
