import { Failure } from "../../common/failure.ts";
import { dayAt } from "../rules/calendar.ts";
import type { Asked } from "../rules/line-requests.ts";
import type { Site } from "../site/site.ts";
import { readField } from "./typed.ts";
import { day } from "./values/dates.ts";
import { speed } from "./values/figures.ts";

export interface TypedRequest extends Pick<Asked, "kind"> {
  down?: string;
  up?: string;
  /** By default, today. */
  on?: string;
}

/** Reads a request for a line from a command's flags or an API call's fields. */
export function readAsked(site: Site, { kind, down, up, on }: TypedRequest, nowMs: number): Asked {
  if ([down, up].some((text) => (text === undefined) === (kind === "speed"))) {
    const remedy = kind === "speed" ? "Give both down and up" : "Leave out down and up";
    throw new Failure({ cause: "a change of speed needs both speeds, and a disconnection takes none", remedy });
  }
  return {
    kind,
    downBps: readField(site, "down", down, speed) ?? null,
    upBps: readField(site, "up", up, speed) ?? null,
    day: readField(site, "on", on, day) ?? dayAt(nowMs, site.zone),
  };
}
