import { CircleCheck, PlugZap, Wrench } from "lucide-preact";
import { groupDigits } from "../../../../common/units.ts";
import { LIVE_MS, useResource } from "../../data/resource.ts";
import { counted } from "../../format/figures.ts";
import { lasted, moment } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge, type Status } from "../../ui/status.tsx";
import { type Column, Detailed } from "../../ui/table.tsx";
import { FileReports } from "./file-reports.tsx";
import type { Incident } from "./model.ts";

export function incidentLocation({ device, card }: Incident): string {
  return card ? `${device}, card ${card}` : device;
}

export function incidentKind({ kind, maintenance }: Incident): string {
  if (maintenance) return "Planned maintenance";
  return kind === "power" ? "Subscribers lost power" : "Network fault";
}

export function incidentStatus({ ended, lines_down, kind, maintenance }: Incident): Status {
  if (ended) return { tone: "good", label: "Restored" };
  const label = `${counted(lines_down, "line")} down`;
  if (maintenance) return { tone: "info", label, icon: Wrench };
  return kind === "power" ? { tone: "warn", label, icon: PlugZap } : { tone: "bad", label };
}

const COLUMNS: Column<Incident>[] = [
  {
    title: "Location",
    cell: (row) => (
      <Detailed detail={incidentKind(row)}>
        <a href={`/outages/incidents/${row.id}`}>{incidentLocation(row)}</a>
      </Detailed>
    ),
  },
  { title: "State", cell: (row) => <Badge {...incidentStatus(row)} /> },
  { title: "Began", kind: "short", cell: (row) => moment(row.began) },
  { title: "Duration", kind: "short", cell: ({ began, ended }) => `${lasted(began, ended)}${ended ? "" : " so far"}` },
  { title: "Lines", kind: "number", cell: (row) => groupDigits(row.lines) },
  { title: "Reports filed", kind: "number", cell: ({ reports }) => (reports > 0 ? groupDigits(reports) : "None") },
  { title: "Actions", kind: "actions", cell: (row) => <FileReports incident={row} look="small" /> },
];

export function Incidents() {
  const paging = usePaging("incidents", 8);
  return (
    <Card title="Incidents" about="Groups of lines that went down together on one device or card.">
      <PagedTable
        label="Incidents"
        name="incidents"
        from={useResource("GET /incidents", { query: { ...paging } }, LIVE_MS)}
        paging={paging}
        columns={COLUMNS}
        rowKey={(row) => row.id}
        empty={<Empty icon={CircleCheck} title="No incidents detected" />}
      />
    </Card>
  );
}
