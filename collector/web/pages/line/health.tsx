import { useMemo, useState } from "preact/hooks";
import { groupDigits } from "../../../../common/units.ts";
import { Chart } from "../../charts/chart.tsx";
import { counted } from "../../format/figures.ts";
import { moment, nowMs } from "../../format/time.ts";
import { Card, Headline } from "../../ui/card.tsx";
import { Segments } from "../../ui/filters.tsx";
import { healthPlot, MEASURES, type Measure } from "./health-plots.ts";
import type { Health, Line, Series } from "./model.ts";
import { shadingsOf } from "./plots.ts";
import { useRange } from "./throughput.tsx";

/** A count's total for the period, or else the latest figures, downstream first. */
function headline(health: Health, { lists, format, isCount }: Measure): string {
  const values = lists(health).map((list) => list.filter((value) => value !== null));
  if (isCount) return groupDigits(values.flat().reduce((sum, count) => sum + count, 0));
  return values.flatMap((list) => list.slice(-1).map((value) => format(value))).join(" / ");
}

/** Shown only if the device gives some figure or has shown a drop. */
export function LineHealth({ line, series, health }: { line: Line; series: Series; health: Health }) {
  const [title, setTitle] = useState("");
  const range = useRange(series);
  const given = MEASURES.filter(({ lists }) => lists(health).some((list) => list.some((value) => value !== null)));
  const measure = given.find((each) => each.title === title) ?? given[0];
  const plot = useMemo(
    () => measure && healthPlot(health, measure, range, shadingsOf(line, series, nowMs())),
    [line, series, health, measure, range],
  );
  const lastDrop = health.drops.at(-1);
  if (!measure && !lastDrop) return null;

  const drops = lastDrop
    ? `At least ${counted(health.drops.length, "drop")} between polls, the last at ${moment(lastDrop)}.`
    : "Read less often than the counters.";
  const options = given.map((each) => ({ value: each.title, label: each.title }));
  return (
    <Card
      title="Line health"
      about={drops}
      actions={
        measure &&
        given.length > 1 && (
          <Segments label="Figure shown" value={measure.title} options={options} onChange={setTitle} />
        )
      }
    >
      {measure && plot && (
        <div class="card-body">
          <Headline facts={Object.fromEntries(given.map((each) => [each.title, headline(health, each)]))} />
          <Chart label={`${measure.title}: ${headline(health, measure)}. ${drops}`} plot={plot} height={170} />
        </div>
      )}
    </Card>
  );
}
