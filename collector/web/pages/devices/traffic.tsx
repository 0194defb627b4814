import { Activity } from "lucide-preact";
import { MINUTE_MS } from "../../../../common/units.ts";
import { addDays } from "../../../rules/calendar.ts";
import { CARRIED_LINES } from "../../../rules/carried.ts";
import type { Answer } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { path, useView } from "../../data/router.ts";
import { ispName } from "../../data/session.ts";
import { counted, percent, size } from "../../format/figures.ts";
import { duration, today } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { Segments } from "../../ui/filters.tsx";
import { LineLink, PortLink } from "../../ui/links.tsx";
import { Page } from "../../ui/page.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { Table } from "../../ui/table.tsx";
import { Rates } from "../line/throughput.tsx";

type Traffic = Answer<"GET /devices/:device/traffic">;

const RANGES = [
  { value: "1", label: "Today" },
  { value: "7", label: "7 days" },
  { value: "30", label: "30 days" },
];

export function TrafficPage({ id: device }: { id: string }) {
  const [{ port = "", days, from: zoomed }, change] = useView();
  const shown = RANGES.find(({ value }) => value === days)?.value ?? "7";
  const query = { port, from: addDays(today(), 1 - Number(shown)), to: today() };
  const traffic = useResource("GET /devices/:device/traffic", { device, query }, 5 * MINUTE_MS);
  const choose = (days: string) => change({ days, from: null, to: null });
  return (
    <Page
      title={port || "Port"}
      back={{ title: device, href: path`/devices/${device}/ports` }}
      actions={<Segments label="Time shown" value={zoomed ? "zoomed" : shown} options={RANGES} onChange={choose} />}
    >
      <Loaded from={traffic}>
        {(traffic) => (
          <>
            <Throughput traffic={traffic} />
            <BusiestLines device={device} traffic={traffic} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Throughput({ traffic }: { traffic: Traffic }) {
  const added = traffic.ports_added === null ? "" : `, added up from ${counted(traffic.ports_added, "port")}`;
  return (
    <Card
      title="Throughput"
      about={`Averages over ${duration(traffic.step_ms)}${added}. Drag across the chart to zoom.`}
    >
      {traffic.time_ms.length > 0 ? (
        <Rates series={traffic} />
      ) : (
        <Empty icon={Activity} title="No readings to draw">
          The port was not read twice on these days, or its raw readings are no longer kept.
        </Empty>
      )}
    </Card>
  );
}

function BusiestLines({ device, traffic }: { device: string; traffic: Traffic }) {
  return (
    <Card
      title="Lines that load it most"
      about={`${CARRIED_LINES[traffic.carries]} Shares are of the bytes of ${counted(traffic.line_count, "line")}, over whole days.`}
    >
      <Table
        label="Lines that load it most"
        rows={traffic.lines}
        rowKey={({ line, port }) => JSON.stringify([line, port])}
        columns={[
          { title: "Line", cell: ({ line }) => <LineLink line={line} /> },
          { title: "ISP", cell: ({ isp }) => ispName(isp) },
          { title: "Port", cell: ({ port }) => <PortLink device={device} port={port} /> },
          { title: "Down", kind: "number", cell: (row) => size(row.down_bytes) },
          { title: "Up", kind: "number", cell: (row) => size(row.up_bytes) },
          { title: "Share", kind: "number", cell: (row) => percent(row.percent, 1) },
        ]}
        empty={<Empty title="No line was metered on these days" />}
      />
    </Card>
  );
}
