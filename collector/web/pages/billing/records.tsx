import { SearchX } from "lucide-preact";
import { isRecurring, KIND_NAMES, RECORD_KINDS } from "../../../rules/record.ts";
import { useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { Card } from "../../ui/card.tsx";
import { Picker, SearchBox } from "../../ui/filters.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import type { BillingRecord, Scope, Statement } from "./model.ts";
import { recordColumns } from "./record-columns.tsx";

/** The default filter hides transfer records, which make up two thirds of all records and never carry a charge. */
const PRICED_KINDS = RECORD_KINDS.filter((kind) => kind !== "transfer").join(",");
const PAGE_SIZE = 25;

export function Records({ period, isp, statements }: Scope & { statements: Statement[] }) {
  const [{ kind = "", line = "" }, change] = useView();
  const paging = usePaging("page", PAGE_SIZE);
  const query = { isp, line: line.trim(), kind: kind === "all" ? null : kind || PRICED_KINDS, ...paging };
  const present = new Set(statements.flatMap(({ totals }) => totals.kinds.map((total) => total.kind)));
  const billed = new Map(statements.filter(({ closed, advance }) => closed || advance).map((each) => [each.isp, each]));
  const isBilled = (record: BillingRecord) =>
    Boolean(billed.get(record.isp)?.closed) || (billed.has(record.isp) && isRecurring(record));
  const kinds = [
    { value: "", label: "Charges and credits" },
    { value: "all", label: "Every record" },
    ...RECORD_KINDS.filter((each) => present.has(each) || each === kind).map((value) => ({
      value,
      label: KIND_NAMES[value],
    })),
  ];
  return (
    <Card
      title="Records"
      actions={
        <>
          <SearchBox label="Exact line id" value={line} onChange={(line) => change({ line }, "replace")} />
          <Picker label="Kind of record" value={kind} options={kinds} onChange={(kind) => change({ kind })} />
        </>
      }
    >
      <PagedTable
        label="Records"
        from={useResource("GET /periods/:period/records", { period, query })}
        paging={paging}
        columns={recordColumns({ withLine: true, isBilled: billed.size > 0 ? isBilled : undefined })}
        rowKey={(record) => record.id}
        empty={<Empty icon={SearchX} title="No matching records in this period" />}
      />
    </Card>
  );
}
