// Schemas that many routes share. Those for responses convert the collector's types to JSON types.

import type { Decimal } from "decimal.js";
import { z } from "zod";
import { DIRECTIONS } from "../../../rules/facts.ts";
import { parsePeriodName } from "../../../rules/periods.ts";
import { RECORD_KINDS } from "../../../rules/record.ts";

export const time = z
  .number()
  .transform((ms) => new Date(ms).toISOString())
  .pipe(z.string().meta({ format: "date-time" }));

export const bytes = z
  .union([z.bigint(), z.string()])
  .transform(String)
  .pipe(z.string().describe("Bytes, as a whole number"));

export const money = z
  .custom<Decimal | string>((amount) => amount !== undefined && amount !== null)
  .transform((amount) => (typeof amount === "string" ? amount : amount.toFixed(2)))
  .pipe(z.string().describe("Dollars, with two decimals"));

export const count = z.number().int();
export const day = z.string().meta({ format: "date" });
export const direction = z.enum(DIRECTIONS);
export const recordKind = z.enum(RECORD_KINDS);
export const portState = z.enum(["up", "down", "disabled", "unknown"]);
export const outcome = z.enum(["added", "changed", "unchanged"]);
export const done = z.object({ done: z.literal(true) });

export const period = z.object({ name: z.string(), first: day, last: day, start: time, end: time });

export const record = z.object({
  id: z.string(),
  period: z.string(),
  isp: z.string(),
  line: z.string().nullable(),
  kind: recordKind,
  direction: direction.nullable(),
  quantity: z.string().nullable(),
  unit: z.string().nullable(),
  limit: bytes.nullable(),
  rate: z.string().nullable(),
  amount: money,
  clause: z.string().nullable(),
  reference: z.string().nullable(),
  note: z.string().describe("The working"),
});

export const problem = z.object({ place: z.string().optional(), cause: z.string(), remedy: z.string() });

/** The body of every answer with a status of 400 or above. */
export const refusal = z.object({ error: z.string(), message: z.string(), problems: z.array(problem) });

export const name = z.string().min(1).max(200);
/** Text that is parsed like a cell of an imported file, such as `10 Mbps`, `5 GB` or `$12.50`. */
export const cell = z.string().max(200);
export const reason = z.string().trim().min(1).max(2000);

/** A period that is parsed like a cell, so `Mar-26` is accepted too. */
export const periodCell = cell.describe("As 2026-03");

export const periodName = periodCell.transform((text, context) => {
  try {
    return parsePeriodName(text);
  } catch {
    context.addIssue("write year and month, as in 2026-03");
    return z.NEVER;
  }
});
export const dayName = z.iso.date().regex(/^(19[7-9][0-9]|2[0-9]{3})-/, "give a year from 1970 to 2999");

/** A whole number in a query string, where every value is text. */
export function whole(least: number, most: number) {
  return z.coerce.number<number>().int().min(least).max(most);
}

export const flag = z.preprocess(
  (text: boolean | string) => (text === "true" || text === "false" ? text === "true" : text),
  z.boolean(),
);

/** Such as `over,near`. */
export function listOf<Word extends string>(word: z.ZodType<Word, string>) {
  return z
    .string()
    .describe("Separated by commas")
    .transform((text) => [...new Set(text.split(",").map((each) => each.trim().toLowerCase()))])
    .pipe(z.array(word));
}

export const paging = { limit: whole(1, 200).default(50), offset: whole(0, 10_000_000).default(0) };

export function pageOf<Item extends z.ZodType>(item: Item) {
  return z.object({
    items: z.array(item),
    total: count.describe("There is another page while offset + limit is below this"),
    total_is_exact: z.boolean().describe("False when there are at least `total`, and counting stopped there"),
  });
}

/** Cursor paging, for a list whose new items come first and would shift any offset. */
export const newestFirst = { limit: paging.limit, before: name.optional().describe("The `next` of the page before") };

export function cursorPageOf<Item extends z.ZodType>(item: Item) {
  return z.object({ items: z.array(item), next: z.string().nullable().describe("Null on the last page") });
}

export const availability = z.object({
  available_percent: z.number().nullable().describe("Up as a share of up and down; null when neither was seen"),
  seconds: z.object({ up: count, down: count, maintenance: count, disabled: count, unknown: count }),
});

export const withdrawal = z.strictObject({ reason });
export const withdrawn = z.object({
  withdrawn: z.array(z.object({ kind: z.string(), id: z.string(), line: z.string().nullable() })),
});

export const moneyMoved = {
  records: count.describe("How many records change"),
  amount: money.describe("The net amount; negative if it is owed to the ISP"),
  charged: money.describe("The sum of the increases alone"),
};

export const corrections = z
  .array(z.object({ isp: z.string(), period: z.string(), shown_in: z.string(), ...moneyMoved }))
  .describe("By how much each closed period is corrected");

/** Declares the response of a route that can correct closed periods. */
export function correcting<Shape extends z.ZodRawShape>(response: z.ZodObject<Shape>) {
  return { corrects: true, response: response.extend({ corrections: corrections.optional() }) } as const;
}

export const rateSeries = z.object({
  from: time,
  to: time,
  step_ms: count,
  time_ms: z.array(count).describe("Each step's start. The other lists match it. A step with no readings is left out"),
  down_bps: z.array(z.number()),
  up_bps: z.array(z.number()),
  missing: z
    .array(z.object({ from: time, to: time }))
    .describe("Times that had usage, but whose readings are no longer kept. With any, the percentiles are null"),
  down_95th_bps: z.number().nullable(),
  up_95th_bps: z.number().nullable(),
});
