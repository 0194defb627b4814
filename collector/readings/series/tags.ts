// The tags of a point, in InfluxDB's line protocol.
import { escape as escapes } from "influx";
import type { Ledger } from "../../ledger/ledger.ts";
import { lineOnPort } from "../../ledger/line-down-events.ts";
import { type PortName, portName } from "../../ledger/ports.ts";
import { seriesDeletionCount } from "../../ledger/series-deletions.ts";
import { dayAt, dayNumberAt } from "../../rules/calendar.ts";
import type { Site } from "../../site/site.ts";
import { tagValue } from "./influx.ts";

/** About 30 MB. Further ports are looked up each time. */
const MAX_CACHED_PORTS = 250_000;

/** Names the line that was on the port on the point's day. The tags are in order, which saves the server a sort. */
export function tagsAt({ ledger, zone }: Site, name: PortName, timeMs: number): string {
  const sold = lineOnPort(ledger, name, dayAt(timeMs, zone));
  return Object.entries({ device: name.device, ...(sold && { isp: sold.isp, line: sold.line }), port: name.port })
    .map(([key, value]) => `${key}=${escapes.tag(tagValue(value))}`)
    .join(",");
}

/**
 * Each port's tags on the latest day. Looking them up for every point would be half of the feed's work. Whatever changes
 * a port's tags on a day that has begun also queues a deletion, so the cache is emptied at each of those.
 */
const caches = new WeakMap<Ledger, { deletions: number; day: number; tags: Map<number, string> }>();

export type Tagger = (portId: number, timeMs: number) => string;

/** Like `tagsAt`, for the readings of one batch. */
export function readingTagger(site: Site): Tagger {
  const { ledger, zone } = site;
  const [known, deletions] = [caches.get(ledger), seriesDeletionCount(ledger)];
  const cache = known?.deletions === deletions ? known : { deletions, day: 0, tags: new Map<number, string>() };
  caches.set(ledger, cache);
  // Earlier days come a chunk at a time, and all of a chunk's readings are of one port.
  let last = { portId: 0, day: 0, tags: "" };
  return (portId, timeMs) => {
    const day = dayNumberAt(timeMs, zone);
    if (day > cache.day) Object.assign(cache, { day, tags: new Map() });
    const cached = day === cache.day ? cache.tags.get(portId) : undefined;
    if (cached) return cached;
    if (portId !== last.portId || day !== last.day) {
      last = { portId, day, tags: tagsAt(site, portName(ledger, portId), timeMs) };
    }
    if (day === cache.day && cache.tags.size < MAX_CACHED_PORTS) cache.tags.set(portId, last.tags);
    return last.tags;
  };
}
