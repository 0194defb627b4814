import type { ComponentProps } from "preact";
import type { Resource } from "../data/resource.ts";
import { Pager } from "./pager.tsx";
import { Loaded } from "./states.tsx";
import { Table, type TableProps } from "./table.tsx";

interface PagedTableProps<Row> extends Omit<TableProps<Row>, "rows">, Omit<ComponentProps<typeof Pager>, "of"> {
  from: Resource<{ items: Row[]; total: number; total_is_exact: boolean }>;
}

/** A table with offset pagination, and with loading, empty and error states. */
export function PagedTable<Row>({ from, paging, name, deepest, ...table }: PagedTableProps<Row>) {
  return (
    <Loaded from={from}>
      {(page) => (
        <>
          <Table {...table} rows={page.items} />
          <Pager of={page} paging={paging} name={name} deepest={deepest} />
        </>
      )}
    </Loaded>
  );
}
