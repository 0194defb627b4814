import { groupDigits } from "../../../../common/units.ts";
import { useResource } from "../../data/resource.ts";
import { useView, withQuery } from "../../data/router.ts";
import { ispName } from "../../data/session.ts";
import { NONE, percent } from "../../format/figures.ts";
import { duration } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { MonthPicker } from "../../ui/month-picker.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { Table } from "../../ui/table.tsx";
import { OutagesFrame } from "./frame.tsx";

const time = (seconds: number) => (seconds > 0 ? duration(seconds * 1000) : NONE);

export function AvailabilityPage() {
  const [{ month }] = useView();
  return (
    <OutagesFrame>
      <Card
        title="Availability"
        about="Uptime as a percentage of uptime plus downtime. Times are summed over all lines. Unknown time counts as neither."
        actions={<MonthPicker />}
      >
        <Loaded from={useResource("GET /availability", { query: { period: month } })}>
          {({ isps }) => (
            <Table
              label="Availability"
              rows={isps}
              rowKey={(row) => row.isp}
              columns={[
                { title: "ISP", cell: ({ isp }) => <a href={withQuery("/lines", { isp })}>{ispName(isp)}</a> },
                {
                  title: "Available",
                  kind: "number",
                  cell: ({ available_percent: share }) => <strong>{share === null ? NONE : percent(share, 3)}</strong>,
                },
                { title: "Lines", kind: "number", cell: (row) => groupDigits(row.lines) },
                { title: "Low sync rate", kind: "number", cell: (row) => groupDigits(row.slow_lines) },
                { title: "Down", kind: "number", cell: ({ seconds }) => time(seconds.down) },
                { title: "Maintenance", kind: "number", cell: ({ seconds }) => time(seconds.maintenance) },
                { title: "Disabled", kind: "number", cell: ({ seconds }) => time(seconds.disabled) },
                { title: "Unknown", kind: "number", cell: ({ seconds }) => time(seconds.unknown) },
              ]}
              empty={<Empty title="No line was in service" />}
            />
          )}
        </Loaded>
      </Card>
    </OutagesFrame>
  );
}
