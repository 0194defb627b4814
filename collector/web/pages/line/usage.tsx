import { useMemo } from "preact/hooks";
import type { Direction } from "../../../rules/facts.ts";
import { Chart } from "../../charts/chart.tsx";
import { isZero, money, percent, size } from "../../format/figures.ts";
import { nowMs } from "../../format/time.ts";
import { Card, Headline } from "../../ui/card.tsx";
import { Badge } from "../../ui/status.tsx";
import { DIRECTION_NAMES, LEVELS } from "../lines/levels.ts";
import type { Line, Series, Standing } from "./model.ts";
import { usagePlot } from "./plots.ts";

interface UsageProps {
  line: Line;
  side: Standing["down"];
  direction: Direction;
  series: Series | undefined;
}

export function Usage({ line, side, direction, series }: UsageProps) {
  const plot = useMemo(() => usagePlot(line, side, direction, series, nowMs()), [line, side, direction, series]);
  const running = Date.parse(line.period.end) > nowMs();
  const limit = side.limit_bytes === null ? "None" : size(side.limit_bytes);
  const title = line.standing?.summed ? "Use in both directions" : `${DIRECTION_NAMES[direction]} use`;
  return (
    <Card
      title={title}
      actions={
        side.percent !== null && <Badge {...LEVELS[side.level]} label={`${percent(side.percent, 1)} of limit`} />
      }
    >
      <div class="card-body">
        <Headline
          facts={{
            Used: size(side.used_bytes),
            "Counts toward overage": side.proved_bytes !== side.used_bytes && size(side.proved_bytes),
            Limit: limit,
            Projected: running && side.projected_bytes && size(side.projected_bytes),
            Overage: !isZero(side.overage) && <span class="tone-bad toned">{money(side.overage)}</span>,
          }}
        />
        <Chart label={`${title} adds up to ${size(side.used_bytes)}. Limit: ${limit}.`} plot={plot} height={190} />
      </div>
    </Card>
  );
}
