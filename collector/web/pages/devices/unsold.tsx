import { CircleCheck } from "lucide-preact";
import { useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { size } from "../../format/figures.ts";
import { Card } from "../../ui/card.tsx";
import { DeviceLink, LineLink } from "../../ui/links.tsx";
import { MonthPicker } from "../../ui/month-picker.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge } from "../../ui/status.tsx";
import { AddLineOnPort } from "../lines/add-line.tsx";
import { DevicesFrame } from "./frame.tsx";

export function UnsoldPage() {
  const [{ month }] = useView();
  const paging = usePaging();
  return (
    <DevicesFrame>
      <Card
        title="Ports and lines that do not match"
        about="Nobody is billed for traffic on a port with no line. Uplink ports are listed too, but need no line."
        actions={<MonthPicker />}
      >
        <PagedTable
          label="Ports and lines that do not match"
          from={useResource("GET /unmatched", { query: { month, ...paging } })}
          paging={paging}
          rowKey={({ device, port, line }) => JSON.stringify([device, port, line])}
          columns={[
            { title: "Port", cell: (row) => row.port },
            { title: "Device", cell: ({ device }) => <DeviceLink device={device} /> },
            {
              title: "Problem",
              cell: ({ line }) =>
                line === null ? (
                  <Badge tone="warn" label="Traffic with no line" />
                ) : (
                  <>
                    <Badge tone="bad" label="Line with no readings" /> <LineLink line={line} />
                  </>
                ),
            },
            { title: "Downstream", kind: "number", cell: ({ down_bytes: bytes }) => bytes && size(bytes) },
            { title: "Upstream", kind: "number", cell: ({ up_bytes: bytes }) => bytes && size(bytes) },
            {
              title: "Actions",
              kind: "actions",
              cell: ({ line, device, port }) => line === null && <AddLineOnPort device={device} port={port} />,
            },
          ]}
          empty={
            <Empty icon={CircleCheck} title="Everything matches">
              All traffic in this month belongs to a line, and every line's port has been read.
            </Empty>
          }
        />
      </Card>
    </DevicesFrame>
  );
}
