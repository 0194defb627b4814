const PAGE_SIZE = 1000;

/** Iterates over a listing that is read a page at a time, up to `maxItems`. The first page has no cursor. */
export function* everyItem<Item, Cursor>(
  readPage: (cursor: Cursor | undefined, limit: number) => { items: Item[]; next: Cursor | null },
  maxItems = Infinity,
): Generator<Item> {
  let cursor: Cursor | undefined;
  for (let left = maxItems; left > 0; left -= PAGE_SIZE) {
    const { items, next } = readPage(cursor, Math.min(left, PAGE_SIZE));
    yield* items;
    if (next === null) return;
    cursor = next;
  }
}
