// Turns raw readings and line health into InfluxDB's line protocol.
import { PORT_STATUSES } from "../../../agent/protocol.ts";
import type { HealthSample, NamedSample } from "../../ledger/line-health.ts";
import type { RawReading } from "../../ledger/readings-format.ts";
import type { Site } from "../../site/site.ts";
import { LINE_HEALTH, READINGS } from "./influx.ts";
import { type Tagger, tagsAt } from "./tags.ts";

export function readingLines(tagsOf: Tagger, readings: RawReading[]): string {
  return readings
    .map((raw) => `${READINGS},${tagsOf(raw.portId, raw.timeMs)} ${readingFields(raw)} ${raw.timeMs}\n`)
    .join("");
}

export function healthLines(site: Site, samples: NamedSample[]): string {
  return samples
    .map(({ sample, ...name }) => {
      const fields = healthFields(sample);
      return fields && `${LINE_HEALTH},${tagsAt(site, name, sample.timeMs)} ${fields} ${sample.timeMs}\n`;
    })
    .join("");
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
