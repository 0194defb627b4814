import { ArrowDown, ArrowUp, ChevronsUpDown } from "lucide-preact";
import type { ComponentChildren } from "preact";

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ComponentChildren;
  kind?: "number" | "name" | "short" | "prose" | "meter-cell" | "actions";
  /** Hide this column on a small laptop screen, where the table would otherwise scroll sideways. */
  spare?: boolean;
  /** The sort key for the first click on the heading. A leading minus means descending. */
  sort?: string;
}

interface Sorting {
  by: string;
  onSort: (by: string) => void;
}

export interface TableProps<Row> {
  label: string;
  /** The first column is the row header. A column that is `false` is left out. */
  columns: (Column<Row> | false)[];
  rows: Row[];
  rowKey: (row: Row) => string | number;
  sorting?: Sorting;
  empty?: ComponentChildren;
}

/** A table of numbers with up to this many columns fits a phone without stacking its cells. */
const MAX_PHONE_COLUMNS = 3;

const classOf = (kind = "", spare = false) => (spare ? `${kind} low-priority` : kind);

export function Table<Row>({ label, columns, rows, rowKey, sorting, empty }: TableProps<Row>) {
  if (rows.length === 0) return <>{empty}</>;
  const shown = columns.filter((column) => column !== false);
  const narrow = shown.length <= MAX_PHONE_COLUMNS && shown.slice(1).every(({ kind }) => kind === "number");
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a table wider than the screen must scroll by keyboard
    <div class="table-scroll" tabIndex={0}>
      <table class={narrow ? "table" : "table stack-on-phone"} aria-label={label}>
        <thead>
          <tr>
            {shown.map((column) => (
              <Heading key={column.title} column={column} sorting={sorting} />
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={rowKey(row)}>
              {shown.map(({ title, kind, spare, cell }, at) =>
                at === 0 ? (
                  <th key={title} scope="row" class={classOf(kind, spare)}>
                    {cell(row)}
                  </th>
                ) : (
                  <td key={title} class={classOf(kind, spare)} data-label={title}>
                    {kind === "actions" ? <div>{cell(row)}</div> : cell(row)}
                  </td>
                ),
              )}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Heading<Row>({ column: { title, kind, spare, sort }, sorting }: { column: Column<Row>; sorting?: Sorting }) {
  if (!sort || !sorting) {
    return (
      <th scope="col" class={classOf(kind, spare)}>
        <span class={kind === "actions" ? "visually-hidden" : undefined}>{title}</span>
      </th>
    );
  }
  const key = sort.replace(/^-/, "");
  const order = sorting.by === key ? "ascending" : sorting.by === `-${key}` ? "descending" : undefined;
  const Icon = order ? { ascending: ArrowUp, descending: ArrowDown }[order] : ChevronsUpDown;
  const next = order ? { ascending: `-${key}`, descending: key }[order] : sort;
  return (
    <th scope="col" class={classOf(kind, spare)} aria-sort={order}>
      <button type="button" class="sort" onClick={() => sorting.onSort(next)}>
        {title}
        <Icon />
      </button>
    </th>
  );
}

/** Cell content with a second line of smaller, muted text. */
export function Detailed({ detail, children }: { detail: ComponentChildren; children: ComponentChildren }) {
  return (
    <>
      {children}
      {detail && <span class="detail">{detail}</span>}
    </>
  );
}
