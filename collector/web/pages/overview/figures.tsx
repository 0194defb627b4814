import { CircleAlert, Gauge, TrendingUp, TriangleAlert } from "lucide-preact";
import { groupDigits } from "../../../../common/units.ts";
import { withQuery } from "../../data/router.ts";
import { counted, money } from "../../format/figures.ts";
import { Stat } from "../../ui/card.tsx";
import { LEVELS, PORT_STATES } from "../lines/levels.ts";
import type { Overview } from "./model.ts";

const WARNING_LEVELS = [
  { level: "over", icon: CircleAlert, detail: "Past a transfer limit" },
  { level: "near", icon: TriangleAlert, detail: "At 80% or more" },
  { level: "heading", icon: TrendingUp, detail: "By the period's end" },
] as const;

export function Figures({ overview, isp }: { overview: Overview; isp?: string }) {
  const lines = (query: Record<string, string>) => withQuery("/lines", { ...query, isp });
  const { sold, metered } = overview.metered_now;
  return (
    <div class="stats">
      <Stat
        label="Metered now"
        icon={Gauge}
        tone={metered < sold ? "bad" : "good"}
        value={groupDigits(metered)}
        detail={`Of ${counted(sold, "line")} in service`}
        href={lines(metered < sold ? { level: "unmetered" } : {})}
      />
      {WARNING_LEVELS.map(({ level, ...look }) => (
        <Stat
          key={level}
          {...LEVELS[level]}
          {...look}
          value={groupDigits(overview.levels[level])}
          href={lines({ level })}
        />
      ))}
      <Stat
        label="Lines down"
        icon={PORT_STATES.down.icon}
        tone={overview.lines_down > 0 ? "bad" : "plain"}
        value={groupDigits(overview.lines_down)}
        detail="At the latest poll"
        href={lines({ state: "down" })}
      />
      <Stat
        label="Overage so far"
        value={money(overview.overage)}
        detail="Before waivers"
        href={lines({ level: "over", sort: "-overage" })}
      />
      <Stat
        label="Credits so far"
        value={money(overview.credit)}
        detail="For reported outages"
        href={withQuery("/outages", { isp })}
      />
    </div>
  );
}
