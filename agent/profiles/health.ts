// Where a profile finds line health.
import { z } from "zod";
import { refuse } from "../../common/failure.ts";
import { flag, parsed } from "../../config/fields.ts";
import { cell, distinct, pattern } from "./fields.ts";
import { oid } from "./oid.ts";

const figure = parsed((value) =>
  /^-?\d{1,10}(\.\d{1,10})?$/.test(value.trim())
    ? Number(value)
    : refuse(value, "is not a number", "Write one, as in 0.1"),
);

/** The device's figure times `scale` gives dB or bit/s. */
const pair = z.strictObject({ down: cell.optional(), up: cell.optional(), scale: figure.default(1) });

const receivePower = z.strictObject({
  oid: cell,
  scale: figure.default(1),
  unit: z.enum(["dBm", "mW"]).default("dBm"),
  no_value: z.array(figure).default([]),
  /** The column's index has more arcs than the port's, and the first row under the port's index is used. */
  longer_index: flag.default(false),
  /** The row is the ONT's, not the port's. `name` captures the ONT's id, which is its index or its text in `column`. */
  ont: z.strictObject({ name: pattern, column: oid.optional() }).optional(),
});

export const healthMib = z.strictObject({
  margin: pair.optional(),
  attenuation: pair.optional(),
  attainable: pair.optional(),
  retrains: cell.optional(),
  receive_power: receivePower.optional(),
});

export type HealthMib = z.output<typeof healthMib>;
export type ReceivePower = z.output<typeof receivePower>;

export function healthColumns({ health = {} }: { health?: Record<string, HealthMib> }): string[] {
  return distinct(
    Object.values(health).flatMap(({ margin, attenuation, attainable, retrains, receive_power }) => [
      ...[margin, attenuation, attainable].flatMap((each) => [each?.down?.oid, each?.up?.oid]),
      retrains?.oid,
      receive_power?.oid.oid,
      receive_power?.ont?.column,
    ]),
  );
}
