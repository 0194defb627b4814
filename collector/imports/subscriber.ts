// Reads the columns that say who is at the end of a line.
import { refuse } from "../../common/failure.ts";
import { SUBSCRIBER_FIELDS, type Subscriber } from "../rules/facts.ts";
import type { Site } from "../site/site.ts";
import type { Row } from "./row.ts";
import { readFields } from "./typed.ts";
import { prose } from "./values/names.ts";
import type { Parser } from "./values/value.ts";

/** An address in a spreadsheet's cell often has several lines. */
const oneLine: Parser<string> = (text, context) =>
  prose(text.replace(/,?\s*[\r\n]\s*/g, ", ").replace(/[\s\p{Cc}]+/gu, " "), context);

const phone: Parser<string> = (text, context) =>
  /^\d[.,]\d+E\+\d+$/i.test(text)
    ? refuse(text, "is a phone number that a spreadsheet has rounded", "Export it again with the column as text")
    : oneLine(text, context);

/** A column that the row lacks is left out, and an empty cell is null. */
export function readSubscriber(row: Row): Partial<Subscriber> {
  const given = SUBSCRIBER_FIELDS.filter((field) => row.hasColumn(field));
  return Object.fromEntries(given.map((field) => [field, row.may(field, field === "phone" ? phone : oneLine)]));
}

/** Reads a command's flags or a request's fields. */
export function readTypedSubscriber(site: Site, typed: Partial<Subscriber>): Partial<Subscriber> {
  const given = Object.entries(typed).filter(([, value]) => value !== undefined);
  return readFields(site, Object.fromEntries(given), readSubscriber);
}
