import { Server } from "lucide-preact";
import { groupDigits } from "../../../../common/units.ts";
import { useResource } from "../../data/resource.ts";
import { moment } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge, Sentence } from "../../ui/status.tsx";
import { Detailed } from "../../ui/table.tsx";
import { DevicesFrame } from "../devices/frame.tsx";
import { Checklist } from "./checklist.tsx";

export function SetupPage() {
  return (
    <DevicesFrame>
      <Checklist />
      <Discoveries />
    </DevicesFrame>
  );
}

function Discoveries() {
  const paging = usePaging();
  const discoveries = useResource("GET /discoveries", { query: paging });
  const time = discoveries.data?.items[0]?.time;
  return (
    <Card
      title="What can be billed"
      about={time && <Sentence text={`As discovered on ${moment(time)}. \`linemeter discover --all\` looks again`} />}
    >
      <PagedTable
        label="Discovered devices"
        from={discoveries}
        paging={paging}
        rowKey={({ device }) => device}
        columns={[
          {
            title: "Device",
            kind: "short",
            cell: ({ device, profiles }) => <Detailed detail={profiles}>{device}</Detailed>,
          },
          { title: "Billable", kind: "number", cell: (row) => row.answered && groupDigits(row.billable) },
          { title: "Unmetered", kind: "number", cell: (row) => row.answered && groupDigits(row.unmetered) },
          { title: "Not for sale", kind: "number", cell: (row) => row.answered && groupDigits(row.not_for_sale) },
          {
            title: "Needs attention",
            kind: "prose",
            cell: ({ answered, attention }) => (
              <>
                {!answered && <Badge tone="bad" label="No answer" />}
                {attention.length === 0 && <Badge tone="good" label="Nothing" />}
                {attention.map((text) => (
                  <p key={text}>
                    <Sentence text={text} />
                  </p>
                ))}
              </>
            ),
          },
        ]}
        empty={
          <Empty icon={Server} title="Add devices on the machine that polls them">
            <Sentence text="Run `linemeter import devices FILE` there. The file holds SNMP credentials, so it cannot be uploaded" />
          </Empty>
        }
      />
    </Card>
  );
}
