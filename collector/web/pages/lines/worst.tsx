import { CircleCheck } from "lucide-preact";
import { MINUTE_MS } from "../../../../common/units.ts";
import { useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { ispName } from "../../data/session.ts";
import { decibels, NONE, speeds } from "../../format/figures.ts";
import { LinkedFilter, Segments } from "../../ui/filters.tsx";
import { IspPicker } from "../../ui/isp-picker.tsx";
import { LineLink } from "../../ui/links.tsx";
import { Page } from "../../ui/page.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge } from "../../ui/status.tsx";
import { Detailed } from "../../ui/table.tsx";
import { LinesTabs } from "./tabs.tsx";

const PROBLEMS = { retrains: "Retrains often", "slow-sync": "Slow sync", "weak-signal": "Weak signal" };
const OPTIONS = [{ value: "", label: "All" }, ...Object.entries(PROBLEMS).map(([value, label]) => ({ value, label }))];

export function WorstLinesPage() {
  const [{ isp, device, problem }, change] = useView();
  const paging = usePaging();
  return (
    <Page
      title="Worst lines"
      about="Lines that retrain often, sync under their ordered speed, or have a weak signal. The worst come first."
    >
      <LinesTabs />
      <div class="card">
        <div class="toolbar">
          <Segments
            label="Problem"
            value={problem ?? ""}
            options={OPTIONS}
            onChange={(problem) => change({ problem })}
          />
          <IspPicker />
          <LinkedFilter name="device" />
        </div>
        <PagedTable
          label="Worst lines"
          from={useResource("GET /worst-lines", { query: { isp, device, problem, ...paging } }, 5 * MINUTE_MS)}
          paging={paging}
          rowKey={({ line }) => line}
          columns={[
            {
              title: "Line",
              cell: (row) => (
                <Detailed detail={`${row.device} · ${row.port}`}>
                  <LineLink line={row.line} />
                </Detailed>
              ),
            },
            { title: "ISP", cell: (row) => ispName(row.isp) },
            {
              title: "Problems",
              cell: ({ problems }) => (
                <div class="row">
                  {problems.map((each) => (
                    <Badge key={each} tone="warn" label={PROBLEMS[each]} />
                  ))}
                </div>
              ),
            },
            { title: "Retrains in 24 hours", kind: "number", cell: ({ retrains }) => retrains || NONE },
            {
              title: "Sync rate",
              kind: "number",
              cell: (row) =>
                row.down_sync_bps === null ? (
                  NONE
                ) : (
                  <Detailed detail={`${speeds(row.down_bps, row.up_bps)} ordered`}>
                    {speeds(row.down_sync_bps, row.up_sync_bps ?? 0)}
                  </Detailed>
                ),
            },
            {
              title: "SNR margin",
              kind: "number",
              cell: ({ margin_db: db }) => (db === null ? NONE : decibels(db, "dB")),
            },
            {
              title: "Receive power",
              kind: "number",
              cell: ({ receive_power_dbm: dbm }) => (dbm === null ? NONE : decibels(dbm, "dBm")),
            },
          ]}
          empty={
            <Empty icon={CircleCheck} title="No line has these problems">
              Only lines whose device gives sync rates or line health can be listed.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}
