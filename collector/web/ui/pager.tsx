import { ChevronLeft, ChevronRight } from "lucide-preact";
import { groupDigits } from "../../../common/units.ts";
import { useView } from "../data/router.ts";
import { Button } from "./button.tsx";

interface Paging {
  limit: number;
  offset: number;
}

/** The limit and offset for the page number in the URL. Lists on the same screen each need their own `name`. */
export function usePaging(name = "page", limit = 50): Paging {
  const page = Number(useView()[0][name]);
  return { limit, offset: Number.isSafeInteger(page) && page > 1 ? (page - 1) * limit : 0 };
}

interface PagerProps {
  of: { items: unknown[]; total: number; total_is_exact: boolean };
  paging: Paging;
  name?: string;
  /** The largest offset that the API accepts for this list. */
  deepest?: number;
}

export function Pager({ of: page, paging: { limit, offset }, name = "page", deepest = Infinity }: PagerProps) {
  const [, change] = useView();
  if (offset === 0 && page.total <= limit) return null;
  const movePage = (pages: number) => {
    const next = Math.min(offset / limit + 1 + pages, Math.ceil(page.total / limit));
    change({ [name]: next > 1 ? next : null });
  };
  const total = `${page.total_is_exact ? "" : "at least "}${groupDigits(page.total)}`;
  const shown = page.items.length ? `${groupDigits(offset + 1)}–${groupDigits(offset + page.items.length)}` : "None";
  const atMaxOffset = offset + limit > deepest;
  return (
    <div class="pager">
      <span aria-live="polite">
        {shown} of {total}
        {atMaxOffset && ". To see the rest, narrow the view or export it."}
      </span>
      <div class="row">
        <Button look="small" icon={ChevronLeft} disabled={offset === 0} onClick={() => movePage(-1)}>
          Previous
        </Button>
        <Button look="small" disabled={atMaxOffset || offset + limit >= page.total} onClick={() => movePage(1)}>
          Next
          <ChevronRight />
        </Button>
      </div>
    </div>
  );
}
