import { z } from "zod";
import { Failure } from "../../common/failure.ts";
import { Secret } from "../../common/secret.ts";
import { DAY_MS } from "../../common/units.ts";
import { duration, endpoint, httpUrl, id, parsed, problem, size, text } from "../../config/fields.ts";

const token = parsed((value) => {
  if (/^[!-~]{1,200}$/.test(value.trim())) return new Secret(value.trim());
  throw new Failure({ cause: "this is not a token", remedy: "Use the one line that `linemeter token create` printed" });
});

const limit = size.superRefine((bytes, context) => {
  if (bytes < 1_000_000n) context.addIssue(problem("the spool would be too small", "Use 1 MB or more"));
});

const remoteAgent = z.strictObject({
  id,
  collector: httpUrl,
  token,
  /** A PEM file with the CA certificate that signed the collector's, if that CA is not a public one. */
  ca: text.optional(),
  /** Where /healthz, /readyz and /metrics are served. */
  listen: z.preprocess((value) => (value === "off" ? null : value), endpoint(8471).nullable().optional()),
});

export type RemoteAgent = z.output<typeof remoteAgent>;

export const spoolSections = {
  spool: z
    .strictObject({
      limit: limit.transform(Number).prefault("1 GB"),
      /** How long acknowledged batches are kept, for a collector that is restored from a backup. */
      keep: duration(1000).default(7 * DAY_MS),
      /** Under `run`, the spool shares the ledger's disk. This keeps them on another. */
      keep_in: text.optional(),
    })
    .prefault({}),
};

export const remoteSections = { agent: remoteAgent };
