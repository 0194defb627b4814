import { Download, Plus, SearchX } from "lucide-preact";
import { urlOf } from "../../data/client.ts";
import { LIVE_MS, useResource } from "../../data/resource.ts";
import { navigate, useView } from "../../data/router.ts";
import { may } from "../../data/session.ts";
import { counted } from "../../format/figures.ts";
import { Button, LinkButton } from "../../ui/button.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { LinkedFilter, Picker, SearchBox, Segments } from "../../ui/filters.tsx";
import { IspPicker } from "../../ui/isp-picker.tsx";
import { Page } from "../../ui/page.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { AddLineForm } from "./add-line.tsx";
import { COLUMNS } from "./columns.tsx";
import { LEVELS, PORT_STATES } from "./levels.ts";
import { NoLines } from "./no-lines.tsx";
import { StaleStandings } from "./stale-standings.tsx";
import { LinesTabs } from "./tabs.tsx";

const MAX_OFFSET = 10_000;

const optionsOf = (statuses: Record<string, { label: string }>) =>
  Object.entries(statuses).map(([value, { label }]) => ({ value, label }));

export function LinesPage() {
  const [{ q, isp, device, level, state, sort = "-percent" }, change] = useView();
  const filters = { q, isp, device, level, ...(state === "slow" ? { slow_sync: true } : { state }) };
  const view = { ...filters, sort: sort.replace(/^-/, ""), order: sort.startsWith("-") ? "desc" : "asc" };
  const filtered = Object.values(filters).some(Boolean);
  const paging = usePaging();
  const lines = useResource("GET /lines", { query: { ...view, ...paging } }, LIVE_MS);
  const found = lines.data && `${lines.data.total_is_exact ? "" : "At least "}${counted(lines.data.total, "line")}`;

  return (
    <Page
      title="Lines"
      about={<span role="status">{found ? `${found}${filtered ? " in this view" : ""}` : "Use in this period"}</span>}
      actions={
        <>
          <LinkButton icon={Download} opens="download" href={urlOf("GET /lines.csv", { query: view })}>
            Export CSV
          </LinkButton>
          {may("POST /lines") && (
            <DialogButton look="primary" icon={Plus} text="Add a line">
              <AddLineForm />
            </DialogButton>
          )}
        </>
      }
    >
      <LinesTabs />
      <StaleStandings of={lines.data} />
      <div class="card">
        <div class="toolbar">
          <SearchBox
            label="Search line, port, name, address or phone"
            value={q ?? ""}
            onChange={(q) => change({ q }, "replace")}
          />
          <Segments
            label="Standing"
            value={level ?? ""}
            options={[{ value: "", label: "All" }, ...optionsOf(LEVELS)]}
            onChange={(level) => change({ level })}
          />
          <IspPicker />
          <Picker
            label="Port state"
            value={state ?? ""}
            options={[
              { value: "", label: "Any port" },
              ...optionsOf(PORT_STATES),
              { value: "slow", label: "Slow sync" },
            ]}
            onChange={(state) => change({ state })}
          />
          <LinkedFilter name="device" />
        </div>
        <PagedTable
          label="Lines"
          from={lines}
          paging={paging}
          deepest={MAX_OFFSET}
          columns={Object.values(COLUMNS)}
          rowKey={(row) => row.line}
          sorting={{ by: sort, onSort: (sort) => change({ sort }) }}
          empty={filtered ? <NoMatch /> : <NoLines />}
        />
      </div>
    </Page>
  );
}

function NoMatch() {
  return (
    <Empty icon={SearchX} title="No line matches">
      <Button look="small" onClick={() => navigate("/lines")}>
        Show all lines
      </Button>
    </Empty>
  );
}
