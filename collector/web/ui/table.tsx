import { ArrowDown, ArrowUp, ChevronsUpDown } from "lucide-preact";
import type { ComponentChildren } from "preact";

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ComponentChildren;
  kind?: "number" | "name" | "short" | "prose" | "meter-cell" | "actions";
  /** Left out on a small laptop, where the table would otherwise scroll sideways. */
  spare?: boolean;
  /** The order that the first click asks for: a key, with a minus before it for largest first. */
  sort?: string;
}

interface Sorting {
  by: string;
  onSort: (by: string) => void;
}

export interface TableProps<Row> {
  label: string;
  /** The first column names its row. A column that is `false` is left out. */
  columns: (Column<Row> | false)[];
  rows: Row[];
  rowKey: (row: Row) => string | number;
  sorting?: Sorting;
  empty?: ComponentChildren;
}

/** So many figures fit across a phone. */
const NARROW_COLUMNS = 3;

const classOf = (kind = "", spare = false) => (spare ? `${kind} spare` : kind);

export function Table<Row>({ label, columns, rows, rowKey, sorting, empty }: TableProps<Row>) {
  if (rows.length === 0) return <>{empty}</>;
  const shown = columns.filter((column) => column !== false);
  const narrow = shown.length <= NARROW_COLUMNS && shown.slice(1).every(({ kind }) => kind === "number");
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a table wider than the screen must scroll by keyboard
    <div class="table-scroll" tabIndex={0}>
      <table class={narrow ? "table" : "table stacking"} aria-label={label}>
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
        <span class={kind === "actions" ? "unseen" : undefined}>{title}</span>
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

/** A cell with a second, quieter line. */
export function Detailed({ detail, children }: { detail: ComponentChildren; children: ComponentChildren }) {
  return (
    <>
      {children}
      {detail && <span class="detail">{detail}</span>}
    </>
  );
}
