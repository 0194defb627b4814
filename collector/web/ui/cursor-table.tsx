import type { Resource } from "../data/resource.ts";
import { useView } from "../data/router.ts";
import { Button } from "./button.tsx";
import { Loaded } from "./states.tsx";
import { Table, type TableProps } from "./table.tsx";

interface CursorTableProps<Row> extends Omit<TableProps<Row>, "rows"> {
  from: Resource<{ items: Row[]; next: string | null }>;
  /** The URL query parameter that holds the cursor. */
  cursor?: string;
}

/** A table with cursor pagination, for lists where new rows arrive at the top and would shift offsets. */
export function CursorTable<Row>({ from, cursor = "before", ...table }: CursorTableProps<Row>) {
  const [{ [cursor]: position }, change] = useView();
  return (
    <Loaded from={from}>
      {({ items, next }) => (
        <>
          <Table {...table} rows={items} />
          {(position || next) && (
            <div class="pager">
              <Button look="small" disabled={!position} onClick={() => change({ [cursor]: null })}>
                First page
              </Button>
              <Button look="small" disabled={!next} onClick={() => change({ [cursor]: next })}>
                Next page
              </Button>
            </div>
          )}
        </>
      )}
    </Loaded>
  );
}
