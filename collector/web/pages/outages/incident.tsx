import { groupDigits } from "../../../../common/units.ts";
import { LIVE_MS, useResource } from "../../data/resource.ts";
import { withQuery } from "../../data/router.ts";
import { ispName } from "../../data/session.ts";
import { lasted, moment } from "../../format/time.ts";
import { Card, Stat } from "../../ui/card.tsx";
import { LineLink } from "../../ui/links.tsx";
import { Page } from "../../ui/page.tsx";
import { Pager, usePaging } from "../../ui/pager.tsx";
import { Loaded } from "../../ui/states.tsx";
import { Badge } from "../../ui/status.tsx";
import { Table } from "../../ui/table.tsx";
import { FileReports } from "./file-reports.tsx";
import { incidentKind, incidentLocation, incidentStatus } from "./incidents.tsx";

export function IncidentPage({ id }: { id: string }) {
  const paging = usePaging();
  const resource = useResource("GET /incidents/:incident", { incident: id, query: { ...paging } }, LIVE_MS);
  const { data } = resource;
  return (
    <Page
      title={`Incident ${id}`}
      back={{ title: "Outages", href: "/outages" }}
      badges={data && <Badge {...incidentStatus(data)} />}
      about={data && `${incidentKind(data)} · ${incidentLocation(data)}`}
      actions={data && <FileReports incident={data} look="primary" />}
    >
      <Loaded from={resource}>
        {({ began, ended, lines, reports, outage, members }) => (
          <>
            <div class="stats">
              <Stat label="Began" value={moment(began)} />
              <Stat label={ended ? "Duration" : "Duration so far"} value={lasted(began, ended)} />
              <Stat label="Lines" value={groupDigits(lines)} />
              <Stat label="Reports filed" value={groupDigits(reports)} href={withQuery("/outages", { id: outage })} />
            </div>
            <Card title="Affected lines">
              <Table
                label="Lines of the incident"
                rows={members.items}
                rowKey={(row) => row.line}
                columns={[
                  { title: "Line", cell: ({ line }) => <LineLink line={line} /> },
                  { title: "ISP", cell: (row) => ispName(row.isp) },
                  { title: "Port", cell: (row) => row.port },
                  { title: "Port status", cell: (row) => row.status },
                  { title: "Went down", kind: "short", cell: (row) => moment(row.down) },
                  {
                    title: "Came up",
                    kind: "short",
                    cell: ({ up }) => (up ? moment(up) : <Badge tone="bad" label="Still down" />),
                  },
                ]}
              />
              <Pager of={members} paging={paging} />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}
