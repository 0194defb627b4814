import { Figure } from "../../../common/csv.ts";
import { type BillingRecord, centsText, RECORD_FIELDS, type RecordKind } from "../../rules/record.ts";

type RecordField = (typeof RECORD_FIELDS)[number];

/** The `export` settings. An empty mapping gives the standard layout. */
interface Mapping {
  columns?: [RecordField, string][];
  codes?: [RecordKind, string][];
}

/** The columns of an export, and how a record fills them. */
export interface Layout {
  names: string[];
  cells(record: BillingRecord): (string | Figure | null)[];
}

export function layoutOf(mapping: Mapping): Layout {
  const columns = mapping.columns ?? RECORD_FIELDS.map((field): [RecordField, string] => [field, field]);
  const codes = new Map(mapping.codes);
  const figure = (value: string | bigint | null) => (value === null ? null : new Figure(value.toString()));
  const cellOf = (field: RecordField): ((record: BillingRecord) => string | Figure | null) => {
    if (field === "kind") return ({ kind }) => codes.get(kind) ?? kind;
    if (field === "amount") return ({ amount }) => figure(centsText(amount));
    if (field === "quantity" || field === "limit" || field === "rate") return (record) => figure(record[field]);
    return (record) => record[field];
  };
  const cells = columns.map(([field]) => cellOf(field));
  return { names: columns.map(([, name]) => name), cells: (record) => cells.map((cell) => cell(record)) };
}

/** A record in its JSON form, where every value is a string or null. */
export function recordObject(layout: Layout, record: BillingRecord): Record<string, string | null> {
  const cells = layout.cells(record);
  return Object.fromEntries(layout.names.map((name, at) => [name, cells[at]?.toString() ?? null]));
}
