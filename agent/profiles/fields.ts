// The schemas of values that several parts of a profile use.
import { z } from "zod";
import { Failure, messageOf } from "../../common/failure.ts";
import { parsed, whole } from "../../config/fields.ts";
import { MAX_ARC } from "../snmp/oid.ts";
import { oid, parseOid } from "./oid.ts";

/** `COLUMN.{index}`, or `COLUMN.{index}.1` where a line has a row for each of its ends. */
export const cell = parsed((value) => {
  const [, column = value, suffix = ""] = /^(.*)\.\{index\}((?:\.\d+)*)$/.exec(value.trim()) ?? [];
  return { oid: parseOid(column), suffix };
});

export type ProfileCell = z.output<typeof cell>;

export const pattern = parsed((value) => {
  try {
    return new RegExp(value);
  } catch (error) {
    throw new Failure({ cause: messageOf(error), remedy: "Write a JavaScript regular expression" });
  }
});

export const condition = z.strictObject({ oid, values: z.array(whole(0, MAX_ARC)).min(1) });

export function distinct(oids: (string | undefined)[]): string[] {
  return [...new Set(oids.filter((item) => item !== undefined))];
}
