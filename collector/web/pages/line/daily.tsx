import { useMemo, useState } from "preact/hooks";
import { groupDigits } from "../../../../common/units.ts";
import { Chart } from "../../charts/chart.tsx";
import { day, duration } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { Segments } from "../../ui/filters.tsx";
import { Empty } from "../../ui/states.tsx";
import { Table } from "../../ui/table.tsx";
import type { Line } from "./model.ts";
import { dailyPlot } from "./plots.ts";

const FORMS = [
  { value: "chart", label: "Chart" },
  { value: "table", label: "Exact bytes" },
];

export function Daily({ line }: { line: Line }) {
  const [form, setForm] = useState("chart");
  const plot = useMemo(() => dailyPlot(line), [line]);
  return (
    <Card
      title="Daily totals"
      about="From midnight to midnight. These are the bytes that are billed."
      actions={<Segments label="Show as" value={form} options={FORMS} onChange={setForm} />}
    >
      {form === "chart" && line.days.length > 0 ? (
        <div class="card-body">
          <Chart label="Bytes on each day, in both directions" plot={plot} height={170} />
        </div>
      ) : (
        <Table
          label="Daily totals"
          rows={line.days}
          rowKey={(row) => row.day}
          columns={[
            { title: "Day", cell: (row) => day(row.day) },
            { title: "Metered", kind: "number", cell: (row) => (row.metered_ms ? duration(row.metered_ms) : "None") },
            { title: "Bytes down", kind: "number", cell: (row) => groupDigits(row.down_bytes) },
            { title: "Bytes up", kind: "number", cell: (row) => groupDigits(row.up_bytes) },
          ]}
          empty={<Empty title="Nothing has been metered in this period" />}
        />
      )}
    </Card>
  );
}
