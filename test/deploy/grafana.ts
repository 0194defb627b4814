// Asks InfluxDB a dashboard's queries as Grafana would, with their variables filled in.
import { readFileSync } from "node:fs";
import { shipped } from "../../common/shipped.ts";

export const dashboard = JSON.parse(readFileSync(shipped("deploy/grafana/dashboards/linemeter.json"), "utf8"));
export const panels = dashboard.panels.filter((panel) => panel.type !== "row");

const escaped = (text) => text.replace(/[\\^$*+?.()|[\]{}/]/g, "\\$&");

/** `chosen` holds the variables that the viewer has set; the rest keep the dashboard's defaults. */
export function filledIn(query, { fromMs, toMs, stepMs, chosen = {} }) {
  const builtIn = { timeFilter: `time >= ${fromMs}ms and time <= ${toMs}ms`, __interval: `${stepMs}ms` };
  return query.replace(/\$(?:\{(\w+)(:regex)?\}|(\w+))/g, (whole, name, asRegex, bare) => {
    if (bare === "__interval_ms") return stepMs;
    if (bare in builtIn) return builtIn[bare];
    const variable = dashboard.templating.list.find((known) => known.name === name);
    const values = [chosen[name] ?? variable?.current?.value ?? []].flat();
    if (values.length === 0) throw new Error(`${whole} has no value in: ${query}`);
    if (values[0] === "$__all") return variable.allValue;
    if (!asRegex) return values[0];
    return values.length === 1 ? escaped(values[0]) : `(${values.map(escaped).join("|")})`;
  });
}
