import { CircleCheck, Wrench } from "lucide-preact";
import { MINUTE_MS } from "../../../../common/units.ts";
import type { ItemOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { ispName, isStaff } from "../../data/session.ts";
import { counted } from "../../format/figures.ts";
import { moment } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { IspPicker } from "../../ui/isp-picker.tsx";
import { LineLink } from "../../ui/links.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge } from "../../ui/status.tsx";

type Disruption = ItemOf<"GET /disruptions">;

export function Disruptions() {
  const [{ isp }] = useView();
  const paging = usePaging("disruptions", 10);
  const title = isStaff() ? "What ISPs are told" : "Maintenance and incidents";
  return (
    <Card
      title={title}
      about="Planned work, and the last week's incidents, with the lines that they touch."
      actions={<IspPicker />}
    >
      <PagedTable
        label={title}
        name="disruptions"
        from={useResource("GET /disruptions", { query: { isp, ...paging } }, MINUTE_MS)}
        paging={paging}
        rowKey={({ kind, id, isp }) => JSON.stringify([kind, id, isp])}
        columns={[
          { title: "Event", cell: (row) => <Event disruption={row} /> },
          isStaff() && { title: "ISP", kind: "short", cell: (row) => ispName(row.isp) },
          { title: "From", kind: "short", cell: ({ from }) => moment(from) },
          { title: "Until", kind: "short", cell: ({ until }) => (until ? moment(until) : "Still down") },
          { title: "Lines", kind: "prose", cell: ({ lines }) => <Lines lines={lines} /> },
        ]}
        empty={<Empty icon={CircleCheck} title="No maintenance or recent incident touches a line" />}
      />
    </Card>
  );
}

function Event({ disruption: { kind, id, until } }: { disruption: Disruption }) {
  if (kind === "maintenance") return <Badge tone="info" icon={Wrench} label={`Maintenance ${id}`} />;
  return <Badge tone={until ? "plain" : "bad"} label={`Incident ${id}`} />;
}

function Lines({ lines }: { lines: string[] }) {
  return (
    <details>
      <summary>{counted(lines.length, "line")}</summary>
      <div class="row">
        {lines.map((line) => (
          <LineLink key={line} line={line} />
        ))}
      </div>
    </details>
  );
}
