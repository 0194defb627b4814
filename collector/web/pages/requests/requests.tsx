import { LIVE_MS, useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { ispName, isStaff } from "../../data/session.ts";
import { speeds } from "../../format/figures.ts";
import { day, moment } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { LineLink } from "../../ui/links.tsx";
import { Page } from "../../ui/page.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge } from "../../ui/status.tsx";
import { type Column, Detailed, Table } from "../../ui/table.tsx";
import { DeclineOrWithdraw, Filters, type LineRequest, STATES } from "../decisions/decisions.tsx";
import { LinesTabs } from "../lines/tabs.tsx";
import { ApproveForm } from "./request-forms.tsx";

const COLUMNS: Column<LineRequest>[] = [
  {
    title: "Asks for",
    kind: "short",
    cell: ({ down_bps: down, up_bps: up, on, approved_on: approved }) => (
      <Detailed detail={`${down ? "From" : "Last day"} ${day(approved ?? on)}`}>
        {down && up ? speeds(down, up) : "Disconnection"}
      </Detailed>
    ),
  },
  { title: "Received", kind: "short", cell: ({ entered }) => moment(entered) },
  { title: "Note", kind: "prose", cell: ({ note }) => note },
  {
    title: "State",
    cell: ({ state, answer }) => (
      <Detailed detail={answer}>
        <Badge {...STATES[state]} />
      </Detailed>
    ),
  },
  { title: "Actions", kind: "actions", cell: (request) => request.state === "open" && <Actions request={request} /> },
];

function Actions({ request }: { request: LineRequest }) {
  const name = `the request for ${request.line}`;
  return (
    <>
      {isStaff() && (
        <DialogButton look="small" text="Approve" title={`Approve ${name}`}>
          <ApproveForm request={request} />
        </DialogButton>
      )}
      <DeclineOrWithdraw look="small" noun="request" id={request.id} name={name} />
    </>
  );
}

export function RequestsPage() {
  const [{ isp, show }] = useView();
  const paging = usePaging();
  return (
    <Page
      title="Requests"
      about="Changes of speed and disconnections that ISPs ask for, and the carrier approves or declines."
    >
      <LinesTabs />
      <div class="card">
        <Filters />
        <PagedTable
          label="Requests"
          from={useResource("GET /requests", { query: { isp, open: show === "open" || null, ...paging } }, LIVE_MS)}
          paging={paging}
          rowKey={({ id }) => id}
          columns={[
            {
              title: "Line",
              cell: ({ line, isp }) => (
                <Detailed detail={isStaff() && ispName(isp)}>
                  <LineLink line={line} />
                </Detailed>
              ),
            },
            ...COLUMNS,
          ]}
          empty={
            <Empty title={show ? "No open requests" : "No requests yet"}>
              An ISP asks from its line's page, with “Request a change”.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}

/** A line's latest requests, if it has any. */
export function LineRequests({ line, isp }: { line: string; isp: string }) {
  const requests = useResource("GET /requests", { query: { line, isp, limit: 10 } }).data?.items ?? [];
  if (requests.length === 0) return null;
  return (
    <Card title="Requests">
      <Table label="Requests" rows={requests} rowKey={({ id }) => id} columns={COLUMNS} />
    </Card>
  );
}
