import { Figure } from "../../../common/csv.ts";
import { type BillingRecord, RECORD_FIELDS, type RecordKind } from "../../rules/record.ts";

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
  const cell = (record: BillingRecord, field: RecordField) => {
    if (field === "kind") return codes.get(record.kind) ?? record.kind;
    if (field === "amount") return new Figure(record.amount.toFixed(2));
    if (field !== "quantity" && field !== "limit" && field !== "rate") return record[field];
    const figure = record[field];
    return figure === null ? null : new Figure(figure.toString());
  };
  return {
    names: columns.map(([, name]) => name),
    cells: (record) => columns.map(([field]) => cell(record, field)),
  };
}

/** A record in its JSON form, where every value is a string or null. */
export function recordObject(layout: Layout, record: BillingRecord): Record<string, string | null> {
  const cells = layout.cells(record);
  return Object.fromEntries(layout.names.map((name, at) => [name, cells[at]?.toString() ?? null]));
}
