import { LIVE_MS, useResource } from "../../data/resource.ts";
import { withQuery } from "../../data/router.ts";
import { ispName } from "../../data/session.ts";
import { counted, speeds } from "../../format/figures.ts";
import { ago } from "../../format/time.ts";
import { LinkButton } from "../../ui/button.tsx";
import { LineLink, PortLink } from "../../ui/links.tsx";
import { Page } from "../../ui/page.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge } from "../../ui/status.tsx";
import { AddLineOnPort } from "../lines/add-line.tsx";
import { PORT_STATES } from "../lines/levels.ts";

export function PortsPage({ id: device }: { id: string }) {
  const paging = usePaging();
  const ports = useResource("GET /devices/:device/ports", { device, query: { ...paging } }, LIVE_MS);
  return (
    <Page
      title={device}
      back={{ title: "Devices and agents", href: "/devices" }}
      about={ports.data && counted(ports.data.total, "port")}
      actions={<LinkButton href={withQuery("/lines", { device })}>Line usage on this device</LinkButton>}
    >
      <div class="card">
        <PagedTable
          label="Ports"
          from={ports}
          paging={paging}
          rowKey={(row) => row.port}
          columns={[
            { title: "Port", cell: ({ port }) => <PortLink device={device} port={port} /> },
            {
              title: "Card or PON",
              cell: ({ card, port }) => card !== port && <PortLink device={device} port={card} />,
            },
            {
              title: "State",
              cell: ({ state, status }) => (
                <>
                  <Badge {...PORT_STATES[state]} /> {status !== state && <span class="muted">{status}</span>}
                </>
              ),
            },
            {
              title: "Line",
              cell: ({ line }) => (line ? <LineLink line={line} /> : <span class="muted">Unsold</span>),
            },
            { title: "ISP", cell: ({ isp }) => isp && ispName(isp) },
            {
              title: "Sync rate",
              kind: "short",
              cell: ({ down_sync_bps: down, up_sync_bps: up }) => (down && up ? speeds(down, up) : null),
            },
            { title: "Last reading", kind: "short", cell: ({ last_reading: time }) => time && ago(time) },
            {
              title: "Actions",
              kind: "actions",
              cell: ({ line, port }) => line === null && <AddLineOnPort device={device} port={port} />,
            },
          ]}
          empty={<Empty title="No ports have been polled on this device" />}
        />
      </div>
    </Page>
  );
}
