import type { Resource } from "../data/resource.ts";
import { useView } from "../shell/router.ts";
import { Button } from "./button.tsx";
import { Loaded } from "./states.tsx";
import { Table, type TableProps } from "./table.tsx";

interface RunTableProps<Row> extends Omit<TableProps<Row>, "rows"> {
  from: Resource<{ items: Row[]; next: string | null }>;
}

/** A list that grows at its head. It is paged by the view's `before`, since offsets would shift. */
export function RunTable<Row>({ from, ...table }: RunTableProps<Row>) {
  const [{ before }, change] = useView();
  return (
    <Loaded from={from}>
      {({ items, next }) => (
        <>
          <Table {...table} rows={items} />
          {(before || next) && (
            <div class="pager">
              <Button look="small" disabled={!before} onClick={() => change({ before: null })}>
                Newest
              </Button>
              <Button look="small" disabled={!next} onClick={() => change({ before: next })}>
                Older
              </Button>
            </div>
          )}
        </>
      )}
    </Loaded>
  );
}
