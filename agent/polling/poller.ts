import { createTask } from "node-cron";
import type { Component } from "../../common/components.ts";
import { messageOf } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { HOUR_MS } from "../../common/units.ts";
import { loadCatalog } from "../profiles/catalog.ts";
import type { Poll } from "../protocol.ts";
import { createReader, type DeviceReader, type Visit } from "./reader.ts";
import { type Schedule, startSchedule } from "./schedule.ts";
import type { Device, PollingSettings } from "./settings.ts";
import { createTrapListener } from "./traps.ts";

/** A round is spread so that few devices' rows are in memory at once, but no thinner: each waking and delivery has its cost. */
const ROUND = { leastMs: 10_000, deviceMs: 50, mostMs: 30_000 };
/** First polls come at most this far apart. Then each device takes its place in the round. */
const FIRST_POLL_STEP_MS = 1000;
/**
 * Up to this many devices share a place: enough to share the cost of waking, and few enough that their rows die young.
 * Where devices are few they may be large chassis, so there are always this many places before any is shared.
 */
const [MOST_IN_A_PLACE, LEAST_PLACES] = [8, 25];

/** Polls the devices, for one run. Creating it throws `Failure` if a profile is wrong. */
export function createPoller(settings: PollingSettings, log: Log, onPoll: (poll: Poll) => void): Component {
  const { devices, traps } = settings;
  const catalog = loadCatalog(settings);
  const readers = devices.map((device) => ({ device, reader: createReader(settings, catalog, device) }));
  const schedules = new Map<Device, Schedule>();
  const listener = traps && createTrapListener(traps.listen, devices, log, (device) => schedules.get(device)?.hasten());
  let surveys: ReturnType<typeof createTask> | undefined;

  return {
    async start() {
      await listener?.start();
      const roundMs = Math.min(Math.max(devices.length * ROUND.deviceMs, ROUND.leastMs), ROUND.mostMs);
      const stepMs = Math.min(FIRST_POLL_STEP_MS, ROUND.mostMs / devices.length);
      const group = Math.min(MOST_IN_A_PLACE, Math.ceil(devices.length / LEAST_PLACES));
      for (const [at, { device, reader }] of readers.entries()) {
        const everyMs = device.every ?? settings.poll.every;
        const phaseMs = ((at - (at % group)) / devices.length) * Math.min(everyMs, roundMs);
        const schedule = startSchedule({
          everyMs,
          phaseMs,
          firstMs: at * Math.min(stepMs, everyMs / devices.length),
          leastLapMs: device.min_every,
          leastEarlyMs: traps?.min_every ?? device.min_every,
          lapDueMs: reader.lapDueMs,
          ...visitsTo(device, reader, everyMs, log.child({ device: device.id }), onPoll),
        });
        schedules.set(device, schedule);
      }
      surveys = hourly(log, () => {
        for (const { reader } of readers) reader.resurvey();
      });
      await surveys.start();
    },
    async stop() {
      const stopping = [...schedules.values()].map((schedule) => schedule.stop());
      schedules.clear();
      for (const { reader } of readers) reader.link.client.close();
      await Promise.all([...stopping, listener?.stop(), surveys?.destroy()]);
    },
  };
}

/** Polls keep their own timers: node-cron stalls while a clock that was set back catches up. A survey can wait. */
function hourly(log: Log, work: () => void) {
  const note = (message: unknown) => log.debug(messageOf(message));
  const logger = { debug: note, info: note, warn: note, error: note };
  return createTask("0 * * * *", work, { timezone: "UTC", missedExecutionTolerance: HOUR_MS, logger });
}

function visitsTo(device: Device, reader: DeviceReader, everyMs: number, log: Log, onPoll: (poll: Poll) => void) {
  let lastError: string | null = null;

  async function attend(read: () => Promise<Visit>, isPoll: boolean): Promise<boolean> {
    const [startedMs, beganMs] = [Date.now(), performance.now()];
    try {
      const { readings, fault, changed } = await read();
      const durationMs = Math.round(performance.now() - beganMs);
      await keepTwins(reader, log);
      if (readings.length === 0 && (!isPoll || fault?.kind === "stopped")) return changed;
      const outcome = !fault ? "complete" : readings.length > 0 ? "partial" : "failed";
      const error = fault?.message ?? null;
      if (isPoll && error !== lastError && fault?.kind !== "stopped") {
        if (fault) log.warn({ outcome, cause: error, remedy: fault.remedy }, "the device was not read in full");
        else log.info("the device is read in full again");
        lastError = error;
      }
      const intervalMs = everyMs * Math.max(1, Math.ceil(durationMs / everyMs));
      const maxSpeedBps = device.max_speed ?? null;
      onPoll({ device: device.id, startedMs, durationMs, intervalMs, outcome, error, maxSpeedBps, readings });
      return changed;
    } catch (err) {
      log.error({ err }, "a poll was lost");
      return false;
    }
  }

  return {
    async poll() {
      await attend(reader.readAll, true);
    },
    readLapping: () => attend(reader.readLapping, false),
  };
}

async function keepTwins({ twins }: DeviceReader, log: Log): Promise<void> {
  try {
    const names = await twins.save();
    if (names.length === 0) return;
    log.warn(
      { names: names.slice(0, 10), file: twins.path },
      "ports share a name; `discover` shows what each is called",
    );
  } catch (err) {
    log.error({ err, file: twins.path }, "the record of repeated port names could not be written");
  }
}
