import { type Level, levelOf } from "../../../rules/levels.ts";
import { percent, size } from "../../format/figures.ts";
import type { ListedLine } from "./levels.ts";

type Side = Pick<ListedLine["down"], "used_bytes" | "limit_bytes" | "projected_bytes" | "percent">;

const TONES: Record<Level, string> = { over: "bad", near: "warn", heading: "info", unmetered: "plain", ok: "plain" };

/** Use against the limit. The hatched part is where the present rate leads by the period's end. */
export function Meter({ side, about }: { side: Side; about?: string }) {
  const { used_bytes: used, limit_bytes: limit, projected_bytes: projected, percent: share } = side;
  if (limit === null || share === null) {
    return (
      <div class="meter-words figure">
        {size(used)}
        <span class="muted">{about ?? "no limit"}</span>
      </div>
    );
  }
  const tone =
    TONES[
      levelOf({
        usedBytes: BigInt(used),
        provedBytes: BigInt(used),
        projectedBytes: projected === null ? null : BigInt(projected),
        limitBytes: BigInt(limit),
      })
    ];
  const width = (bytes: string) => ({ width: `${Math.min(100, (100 * Number(bytes)) / Number(limit))}%` });
  return (
    <div class={`tone-${tone}`} title={projected ? `Projected: ${size(projected)}` : undefined}>
      <div class="meter-words figure">
        <span>
          {size(used)}{" "}
          <span class="muted">
            of {size(limit)}
            {about && `, ${about}`}
          </span>
        </span>
        <strong class="toned">{percent(share)}</strong>
      </div>
      <div class="meter-bar">
        {projected && <i class="projected" style={width(projected)} />}
        <i style={width(used)} />
      </div>
    </div>
  );
}
