import type { Resource } from "../data/resource.ts";
import { useView } from "../data/router.ts";
import { Button } from "./button.tsx";
import { Loaded } from "./states.tsx";
import { Table, type TableProps } from "./table.tsx";

interface RunTableProps<Row> extends Omit<TableProps<Row>, "rows"> {
  from: Resource<{ items: Row[]; next: string | null }>;
  /** The name under which the view holds the place in the list. */
  cursor?: string;
}

/** A list that is paged by a cursor, since it grows at its head and offsets would shift. */
export function RunTable<Row>({ from, cursor = "before", ...table }: RunTableProps<Row>) {
  const [{ [cursor]: place }, change] = useView();
  return (
    <Loaded from={from}>
      {({ items, next }) => (
        <>
          <Table {...table} rows={items} />
          {(place || next) && (
            <div class="pager">
              <Button look="small" disabled={!place} onClick={() => change({ [cursor]: null })}>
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
