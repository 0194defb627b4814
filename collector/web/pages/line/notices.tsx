import { MINUTE_MS } from "../../../../common/units.ts";
import { useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { Card } from "../../ui/card.tsx";
import { CursorTable } from "../../ui/cursor-table.tsx";
import { NOTICE_COLUMNS } from "../notices/columns.tsx";
import type { Line } from "./model.ts";

export function LineNotices({ line: { line, period } }: { line: Line }) {
  const [{ before }] = useView();
  const notices = useResource("GET /notices", { query: { line, period: period.name, before, limit: 10 } }, MINUTE_MS);
  const { kind, text, state } = NOTICE_COLUMNS;
  return (
    <Card title="Notices" about={notices.data?.items.length === 0 && "None has been raised in this period."}>
      <CursorTable label="Notices" from={notices} columns={[kind, text, state]} rowKey={(notice) => notice.id} />
    </Card>
  );
}
