import { CircleAlert, CircleCheck } from "lucide-preact";
import { groupDigits } from "../../../../common/units.ts";
import { LIVE_MS, useResource } from "../../data/resource.ts";
import { counted, size } from "../../format/figures.ts";
import { duration } from "../../format/time.ts";
import { Card, Stat } from "../../ui/card.tsx";
import { Pager, usePaging } from "../../ui/pager.tsx";
import { Loaded } from "../../ui/states.tsx";
import { Concern } from "./concern.tsx";

export function Health() {
  const paging = usePaging("concerns", 10);
  return (
    <Loaded from={useResource("GET /health", { query: { ...paging } }, LIVE_MS)}>
      {({ healthy, concerns, influx, refused_steps, disk }) => (
        <>
          <div class="stats">
            <Stat
              label="Metering"
              icon={healthy ? CircleCheck : CircleAlert}
              tone={healthy ? "good" : "bad"}
              value={healthy ? "Healthy" : "Not healthy"}
              detail={concerns.total > 0 ? counted(concerns.total, "concern") : "Nothing needs attention"}
            />
            <Stat label="Refused steps" value={groupDigits(refused_steps)} detail="Counter jumps left out of usage" />
            <Stat label="Ledger" value={size(disk.ledger_bytes)} detail={`${size(disk.free_bytes)} free on its disk`} />
            <Stat
              label="InfluxDB"
              value={influx ? (influx.lag_ms > 0 ? `${duration(influx.lag_ms)} behind` : "Up to date") : "Not set up"}
              detail={influx ? counted(influx.refused_writes, "refused write") : "Graphs come from the ledger"}
            />
          </div>
          {concerns.total > 0 && (
            <Card title="Needs attention">
              <ul>
                {concerns.items.map((concern) => (
                  <Concern key={`${concern.kind} ${concern.subject}`} concern={concern} />
                ))}
              </ul>
              <Pager of={concerns} paging={paging} name="concerns" />
            </Card>
          )}
        </>
      )}
    </Loaded>
  );
}
