// Turns raw readings and line health into InfluxDB's line protocol.
import { escape as escapes } from "influx";
import { PORT_STATUSES } from "../../../agent/protocol.ts";
import { assignmentsOn } from "../../ledger/inventory.ts";
import type { HealthSample, NamedSample } from "../../ledger/line-health.ts";
import type { PortName } from "../../ledger/ports.ts";
import type { RawReading } from "../../ledger/readings-format.ts";
import type { Unsent } from "../../ledger/series-cursor.ts";
import { portsWithSpans } from "../../ledger/series-tags.ts";
import { type Day, dayFromNumber, dayNumberAt } from "../../rules/calendar.ts";
import { coversDay } from "../../rules/service.ts";
import type { Site } from "../../site/site.ts";
import { LINE_HEALTH, READINGS, tagValue } from "./influx.ts";

interface SoldPort extends PortName {
  spans: { line: string; isp: string; start: Day; end: Day | null }[];
}

const tag = (text: string) => (/^[\w./:-]*$/.test(text) ? text : escapes.tag(tagValue(text)));

/** Gathers the text of one write. */
export class Points implements Unsent {
  /** The last reading that was added. */
  last: RawReading | undefined;
  readonly #site: Site;
  readonly #parts: string[] = [];
  readonly #ports = new Map<number, SoldPort>();
  readonly #days = new Map<number, Day>();

  constructor(site: Site) {
    this.#site = site;
  }

  get text(): string {
    return this.#parts.join("");
  }

  readings(readings: RawReading[]): void {
    this.#lookUp(readings);
    const lines = readings.map((raw) => {
      const port = this.#ports.get(raw.portId);
      return port ? `${READINGS},${this.#tags(port, raw.timeMs)} ${readingFields(raw)} ${raw.timeMs}\n` : "";
    });
    this.#parts.push(lines.join(""));
    this.last = readings.at(-1) ?? this.last;
  }

  health(samples: NamedSample[]): void {
    for (const name of new Set(samples.map(({ device }) => device))) {
      const spans = new Map<string, SoldPort["spans"]>();
      for (const span of assignmentsOn(this.#site.ledger, name))
        spans.set(span.port, [...(spans.get(span.port) ?? []), span]);
      for (const { device, port, sample } of samples) {
        const fields = device === name && healthFields(sample);
        if (!fields) continue;
        const tags = this.#tags({ device, port, spans: spans.get(port) ?? [] }, sample.timeMs);
        this.#parts.push(`${LINE_HEALTH},${tags} ${fields} ${sample.timeMs}\n`);
      }
    }
  }

  #lookUp(readings: RawReading[]): void {
    const unknown = new Set<number>();
    for (const { portId } of readings) if (!this.#ports.has(portId)) unknown.add(portId);
    if (unknown.size === 0) return;
    for (const [id, device, port, line, isp, start, end] of portsWithSpans(this.#site.ledger, [...unknown])) {
      const found = this.#ports.get(id) ?? { device, port, spans: [] };
      this.#ports.set(id, found);
      if (line !== null) found.spans.push({ line, isp, start, end });
    }
  }

  /** Names the line that was on the port on the point's day. The tags are in order, which saves the server a sort. */
  #tags({ device, port, spans }: SoldPort, timeMs: number): string {
    const number = dayNumberAt(timeMs, this.#site.zone);
    const day = this.#days.get(number) ?? dayFromNumber(number);
    this.#days.set(number, day);
    const span = spans.find((each) => coversDay(each, day));
    return `device=${tag(device)}${span ? `,isp=${tag(span.isp)},line=${tag(span.line)}` : ""},port=${tag(port)}`;
  }
}

function readingFields({ downAdded, upAdded, downSyncBps, upSyncBps, status }: RawReading): string {
  let fields = `down_bytes=${downAdded}i,up_bytes=${upAdded}i`;
  if (downSyncBps !== null) fields += `,down_sync_bps=${downSyncBps}i`;
  if (upSyncBps !== null) fields += `,up_sync_bps=${upSyncBps}i`;
  return status === null ? fields : `${fields},status=${PORT_STATUSES.indexOf(status) + 1}i`;
}

function healthFields(sample: HealthSample): string {
  const fields = {
    down_margin_db: sample.downMarginDb,
    up_margin_db: sample.upMarginDb,
    down_attenuation_db: sample.downAttenuationDb,
    up_attenuation_db: sample.upAttenuationDb,
    down_attainable_bps: sample.downAttainableBps,
    up_attainable_bps: sample.upAttainableBps,
    retrains: sample.retrains,
    receive_power_dbm: sample.receivePowerDbm,
    drops: sample.droppedMs && 1,
  };
  return Object.entries(fields)
    .flatMap(([name, value]) => (value === undefined ? [] : [`${name}=${value}`]))
    .join(",");
}
