// The values that an action sets in a port's row.
import { z } from "zod";
import { Failure, quote } from "../../common/failure.ts";
import { parsed, problem, whole } from "../../config/fields.ts";
import { parseOid } from "./oid.ts";

/** `COLUMN.{index}`, optionally with more arcs. Without `{index}`, every port would set the same object. */
const cell = parsed((value) => {
  const [, column, suffix = ""] = /^(.*)\.\{index\}((?:\.(?:0|[1-9]\d{0,8}))*)$/.exec(value.trim()) ?? [];
  if (column !== undefined) return { column: parseOid(column), suffix };
  throw new Failure({ cause: `${quote(value)} names no port's row`, remedy: "Put .{index} after the column's OID" });
});

const assignment = z
  .strictObject({
    oid: cell,
    integer: whole(0, 2 ** 31 - 1).optional(),
    gauge: whole(0, 2 ** 32 - 1).optional(),
    text: z.string().max(255).optional(),
  })
  .transform(({ oid: where, integer, gauge, text }, context) => {
    const [value, another] = [
      ...(integer === undefined ? [] : [{ type: "integer" as const, value: integer }]),
      ...(gauge === undefined ? [] : [{ type: "gauge" as const, value: gauge }]),
      // An SNMP string is bytes: encode as UTF-8, with one character for each byte.
      ...(text === undefined ? [] : [{ type: "text" as const, value: Buffer.from(text).toString("latin1") }]),
    ];
    if (value && !another) return { ...where, value };
    context.addIssue(problem("this needs exactly one value", "Give one of integer, gauge and text"));
    return z.NEVER;
  });

export const assignments = z.array(assignment).min(1).max(8);

export type Assignment = z.output<typeof assignment>;
