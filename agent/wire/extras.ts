// The values that only some polls have. They follow a packed poll's names as JSON, and a poll with none has no such
// part, so that it keeps the layout of release 1.0.
import { z } from "zod";
import { MAX_SPEED_BPS } from "../../common/units.ts";
import { MAX_PORT_LENGTH, Malformed, moment, parseJson, quantity } from "./fields.ts";
import { PORT_STATUSES } from "./statuses.ts";

export const MAX_SERIAL_LENGTH = 100;
/** The most ports whose line health one report carries. */
export const MAX_HEALTH_READINGS = 10_000;

export interface ReadingExtras {
  /** Packet counters, modulo 2^32. They tell a wrap of a 32-bit octet counter from a clearing. */
  downPackets?: number;
  upPackets?: number;
  /** The serial number of the port's ONT. It need not come with every reading. */
  serial?: string;
  /** Set if the reading is under a name that an earlier release gave the port. It is the port's name now. */
  currentName?: string;
}

const unsigned32 = quantity.max(2 ** 32 - 1);
const portName = z.string().min(1).max(MAX_PORT_LENGTH);
const decibels = z.number().min(-200).max(200).optional();
const rate = quantity.max(MAX_SPEED_BPS).optional();

const healthFigures = z.object({
  downMarginDb: decibels,
  upMarginDb: decibels,
  downAttenuationDb: decibels,
  upAttenuationDb: decibels,
  downAttainableBps: rate,
  upAttainableBps: rate,
  /** The device's own count, which may start again each day. */
  retrains: unsigned32.optional(),
  receivePowerDbm: decibels,
});

const healthReading = healthFigures.extend({
  port: portName,
  /** The names that an earlier release gave the port, under which its line may be sold. */
  formerNames: z.array(portName).max(100).optional(),
  timeMs: moment,
  status: z.enum(PORT_STATUSES).optional(),
  /** The device's uptime at `timeMs`, and at the port's last change of status, in hundredths of a second. */
  uptimeTicks: unsigned32.optional(),
  lastChangeTicks: unsigned32.optional(),
});

export type HealthFigures = z.output<typeof healthFigures>;
/** One port's line health at one moment. What the device does not give is left out. */
export type HealthReading = z.output<typeof healthReading>;

/** Each list pairs a reading's position in the poll with its value. */
const extras = z.object({
  downPackets: z.array(z.tuple([quantity, unsigned32])).optional(),
  upPackets: z.array(z.tuple([quantity, unsigned32])).optional(),
  serial: z.array(z.tuple([quantity, z.string().min(1).max(MAX_SERIAL_LENGTH)])).optional(),
  currentName: z.array(z.tuple([quantity, portName])).optional(),
  lineHealth: z.array(healthReading).max(MAX_HEALTH_READINGS).optional(),
});

const KEYS = ["downPackets", "upPackets", "serial", "currentName"] as const;

/** Returns an empty string if there are none. A value out of range is left out, so that it cannot cost the poll. */
export function packExtras(readings: ReadingExtras[], lineHealth: HealthReading[] = []): string {
  const lists: Record<string, unknown[]> = {};
  const put = (key: string, item: unknown) => {
    if (!lists[key]?.push(item)) lists[key] = [item];
  };
  const isCount = (value: number) => value === value >>> 0;
  for (let row = 0; row < readings.length; row++) {
    const { downPackets, upPackets, serial, currentName } = readings[row] ?? {};
    if (downPackets !== undefined && isCount(downPackets)) put("downPackets", [row, downPackets]);
    if (upPackets !== undefined && isCount(upPackets)) put("upPackets", [row, upPackets]);
    if (serial) put("serial", [row, serial.slice(0, MAX_SERIAL_LENGTH)]);
    if (currentName) put("currentName", [row, currentName.slice(0, MAX_PORT_LENGTH)]);
  }
  for (const each of lineHealth.slice(0, MAX_HEALTH_READINGS)) {
    if (healthReading.safeParse(each).success) put("lineHealth", each);
  }
  return Object.keys(lists).length > 0 ? JSON.stringify(lists) : "";
}

/** Adds the extras to their readings, and returns the line health, if there is any. */
export function unpackExtras(packed: Buffer, readings: ReadingExtras[]): HealthReading[] | undefined {
  const lists = parseJson(packed, extras, "a poll's last part");
  for (const key of KEYS) {
    for (const [row, value] of lists[key] ?? []) {
      const reading = readings[row];
      if (!reading) throw new Malformed("a poll has a value for a reading that it lacks");
      Object.assign(reading, { [key]: value });
    }
  }
  return lists.lineHealth;
}
