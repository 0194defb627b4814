// Turns raw readings into InfluxDB points.
import type { IPoint } from "influx";
import { PORT_STATUSES } from "../../../agent/protocol.ts";
import { assignmentsOn, type PortAssignment } from "../../ledger/inventory.ts";
import { deviceName, portNames } from "../../ledger/ports.ts";
import type { RawReading } from "../../ledger/readings-format.ts";
import type { Unsent } from "../../ledger/series-cursor.ts";
import { dayAt } from "../../rules/calendar.ts";
import { coversDay } from "../../rules/service.ts";
import type { Site } from "../../site/site.ts";
import { MEASUREMENT, tagValue } from "./influx.ts";

type Tags = Record<string, string>;

const MAX_POINT_BYTES = BigInt(Number.MAX_SAFE_INTEGER);

export function pointsFor(site: Site, { devices }: Unsent): IPoint[] {
  const taggers = new Map<number, (raw: RawReading) => Tags>();
  const points: IPoint[] = [];
  for (const { deviceId, readings } of devices) {
    const tagsOf = taggers.get(deviceId) ?? tagger(site, deviceId);
    taggers.set(deviceId, tagsOf);
    for (const raw of readings) addPoints(points, raw, tagsOf(raw));
  }
  return points;
}

function tagger(site: Site, deviceId: number): (raw: RawReading) => Tags {
  const [tagsOf, ports] = [lineTagger(site, deviceName(site.ledger, deviceId)), portNames(site.ledger, deviceId)];
  return ({ portId, timeMs }) => tagsOf(ports.get(portId) ?? "", timeMs);
}

/** Returns a function that tags a point with the line assigned to its port on the point's day. */
export function lineTagger({ ledger, zone }: Site, name: string): (port: string, timeMs: number) => Tags {
  const device = tagValue(name);
  const sold = new Map<string, { assignment: PortAssignment; tags: Tags }[]>();
  for (const assignment of assignmentsOn(ledger, name)) {
    const { isp, line, port } = assignment;
    const tags = { device, isp: tagValue(isp), line: tagValue(line), port: tagValue(port) };
    sold.set(port, [...(sold.get(port) ?? []), { assignment, tags }]);
  }
  return (port, timeMs) => {
    const day = dayAt(timeMs, zone);
    const current = sold.get(port)?.find(({ assignment }) => coversDay(assignment, day));
    return current?.tags ?? { device, port: tagValue(port) };
  };
}

function addPoints(points: IPoint[], raw: RawReading, tags: Tags): void {
  const state: Record<string, number> = {};
  if (raw.downSyncBps !== null) state.down_sync_bps = raw.downSyncBps;
  if (raw.upSyncBps !== null) state.up_sync_bps = raw.upSyncBps;
  if (raw.status !== null) state.status = PORT_STATUSES.indexOf(raw.status) + 1;
  // The client rounds above 2^53, so a step of more than 9 PB is split over points in the preceding milliseconds.
  let [down, up, timestamp] = [raw.downAdded, raw.upAdded, raw.timeMs];
  do {
    const [downPart, upPart] = [exactPart(down), exactPart(up)];
    const fields = { down_bytes: Number(downPart), up_bytes: Number(upPart), ...state };
    points.push({ measurement: MEASUREMENT, tags, fields, timestamp: timestamp-- });
    down -= downPart;
    up -= upPart;
  } while (down !== 0n || up !== 0n);
}

function exactPart(bytes: bigint): bigint {
  if (bytes > MAX_POINT_BYTES) return MAX_POINT_BYTES;
  return bytes < -MAX_POINT_BYTES ? -MAX_POINT_BYTES : bytes;
}
