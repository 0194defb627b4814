import { History } from "lucide-preact";
import type { ItemOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { words } from "../../format/figures.ts";
import { moment } from "../../format/time.ts";
import { CursorTable } from "../../ui/cursor-table.tsx";
import { LinkedFilter } from "../../ui/filters.tsx";
import { LineLink } from "../../ui/links.tsx";
import { Page } from "../../ui/page.tsx";
import { Empty } from "../../ui/states.tsx";
import { type Column, Detailed } from "../../ui/table.tsx";

const COLUMNS: Column<ItemOf<"GET /audit">>[] = [
  { title: "When", kind: "short", cell: ({ time, actor }) => <Detailed detail={actor}>{moment(time)}</Detailed> },
  {
    title: "Action",
    cell: ({ action, subject, line }) => <Detailed detail={subject !== line && subject}>{words(action)}</Detailed>,
  },
  { title: "Line", cell: ({ line }) => line && <LineLink line={line} /> },
  {
    title: "Change",
    kind: "prose",
    cell: ({ change, reason }) => <Detailed detail={reason && `Reason: ${reason}`}>{change}</Detailed>,
  },
];

export function AuditPage() {
  const [{ line, before }] = useView();
  return (
    <Page
      title="Audit trail"
      about="Every change made by a user or by an automatic policy, newest first."
      actions={<LinkedFilter name="line" />}
    >
      <div class="card">
        <CursorTable
          label="Audit trail"
          from={useResource("GET /audit", { query: { line, before } })}
          columns={COLUMNS}
          rowKey={(row) => row.id}
          empty={<Empty icon={History} title="Nothing has been changed yet" />}
        />
      </div>
    </Page>
  );
}
