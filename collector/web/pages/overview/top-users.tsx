import { withQuery } from "../../data/router.ts";
import { size } from "../../format/figures.ts";
import { Card } from "../../ui/card.tsx";
import { LineLink } from "../../ui/links.tsx";
import type { ListedLine } from "../lines/levels.ts";

const MAX_SHOWN = 6;

export function TopUsers({ lines, isp }: { lines: ListedLine[]; isp?: string }) {
  const maxBytes = Math.max(1, ...lines.map(({ down }) => Number(down.used_bytes)));
  return (
    <Card
      title="Top lines by usage"
      about="Downstream, in this period"
      actions={<a href={withQuery("/lines", { sort: "-down", isp })}>See all</a>}
    >
      <ol class="card-body ranking tone-info">
        {lines.slice(0, MAX_SHOWN).map(({ line, down }) => (
          <li key={line}>
            <div class="meter-words">
              <LineLink line={line} />
              <span class="figure">{size(down.used_bytes)}</span>
            </div>
            <div class="meter-bar">
              <i style={{ width: `${(100 * Number(down.used_bytes)) / maxBytes}%` }} />
            </div>
          </li>
        ))}
      </ol>
    </Card>
  );
}
