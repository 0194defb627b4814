import { Download } from "lucide-preact";
import { urlOf } from "../../data/client.ts";
import { may } from "../../data/session.ts";
import { counted, percent, size, words } from "../../format/figures.ts";
import { duration, moment } from "../../format/time.ts";
import { LinkButton } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Item } from "../../ui/status.tsx";
import { Detailed, Table } from "../../ui/table.tsx";
import { DIRECTION_NAMES } from "../lines/levels.ts";
import type { Line, Standing } from "./model.ts";

const WELL_METERED_PERCENT = 95;

export function Metering({ line, standing }: { line: Line; standing: Standing }) {
  const metered = standing.metered_percent;
  const { available_percent: available, seconds, slow_sync } = line.availability;
  const readings = urlOf("GET /lines/:line/readings.csv", { line: line.line, query: { period: line.period.name } });
  return (
    <Card
      title="Metering"
      about="Only what the readings prove is counted. Nothing is estimated."
      actions={
        may("GET /lines/:line/readings.csv") && (
          <LinkButton look="small" icon={Download} opens="download" href={readings}>
            Raw readings
          </LinkButton>
        )
      }
    >
      <ul>
        <Item tone={metered === null ? "plain" : metered >= WELL_METERED_PERCENT ? "good" : "warn"}>
          {metered === null
            ? "Its service has not begun."
            : `${percent(metered, 1)} of its time in service was metered`}
          {metered !== null && (line.doubt_count === 0 ? ", with no doubts." : ".")}
        </Item>
        {available !== null && (
          <Item tone={seconds.down > 0 ? "info" : "good"}>
            The port was available {percent(available, 3)} of the time
            {seconds.down > 0 && `, and down for ${duration(seconds.down * 1000)}`}.
          </Item>
        )}
        {slow_sync && (
          <Item tone="warn">It has synced below its ordered speed. The limit still follows the ordered speed.</Item>
        )}
        {standing.rests_on_32_bits && (
          <Item tone="warn">Some bytes come from 32-bit counters, on which a clearing can pass for a wrap.</Item>
        )}
      </ul>
      {line.doubt_count > 0 && (
        <details class="disclosure">
          <summary>
            {counted(line.doubt_count, "doubt")}
            {line.doubt_count > line.doubts.length && `, of which the latest ${line.doubts.length} are listed`}
          </summary>
          <Doubts doubts={line.doubts} />
        </details>
      )}
    </Card>
  );
}

function Doubts({ doubts }: Pick<Line, "doubts">) {
  return (
    <Table
      label="Doubts"
      rows={doubts}
      rowKey={({ kind, direction, from }) => `${kind} ${direction} ${from}`}
      columns={[
        {
          title: "Doubt",
          cell: ({ kind, direction, times }) => (
            <Detailed detail={direction && DIRECTION_NAMES[direction]}>
              {words(kind)}
              {times > 1 && `, ${times} times`}
            </Detailed>
          ),
        },
        { title: "From", kind: "short", cell: (doubt) => moment(doubt.from) },
        { title: "To", kind: "short", cell: (doubt) => moment(doubt.to) },
        { title: "Size", kind: "number", cell: ({ bytes }) => bytes && size(bytes) },
        { title: "What happened", kind: "prose", cell: (doubt) => doubt.detail },
      ]}
    />
  );
}
