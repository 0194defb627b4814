// Runs a schedule for each device, and turns each result into a `Poll`.
import { createTask } from "node-cron";
import type { Component } from "../../common/components.ts";
import { messageOf } from "../../common/failure.ts";
import type { Log } from "../../common/log.ts";
import { HOUR_MS } from "../../common/units.ts";
import { loadCatalog } from "../profiles/catalog.ts";
import type { Poll } from "../protocol.ts";
import { type HealthRounds, startHealthRounds } from "./health-rounds.ts";
import { createReader, type DeviceReader, type PollResult } from "./reader.ts";
import { type Schedule, startSchedule } from "./schedule.ts";
import type { Device, PollingSettings } from "./settings.ts";
import { createTrapListener } from "./traps.ts";

/**
 * Each round of polls is spread over time, so that few devices' rows are in memory at once however many there are. It is
 * spread no further than that needs, because every wake-up and delivery costs CPU time.
 */
const ROUND = { minMs: 10_000, deviceMs: 50 };
/** First polls are spread over `spreadMs`, within these gaps. They read more, since they also find each device's tables. */
const FIRST_POLLS = { spreadMs: 30_000, minGapMs: 150, maxGapMs: 1000 };
/**
 * Devices share a time slot to save wake-ups, in groups small enough that their rows are garbage-collected early. A
 * small site may have large chassis, so no slot is shared until there are `MIN_SLOTS` of them.
 */
const [MAX_DEVICES_PER_SLOT, MIN_SLOTS] = [8, 25];

/**
 * Polls the devices. A poller cannot be restarted after it stops. Creating one throws `Failure` if a profile is
 * invalid.
 */
export function createPoller(
  settings: PollingSettings,
  log: Log,
  onPoll: (poll: Poll) => void,
  onLineHealth: (report: Poll) => void,
): Component {
  const { devices, traps } = settings;
  const catalog = loadCatalog(settings);
  const readers = devices.map((device) => ({ device, reader: createReader(settings, catalog, device) }));
  const schedules = new Map<Device, Schedule>();
  const healthRounds: HealthRounds[] = [];
  const listener =
    traps && createTrapListener(traps.listen, devices, log, (device) => schedules.get(device)?.pollEarly());
  let redetection: ReturnType<typeof createTask> | undefined;

  return {
    async start() {
      await listener?.start();
      const roundMs = Math.max(devices.length * ROUND.deviceMs, ROUND.minMs);
      const { spreadMs, minGapMs, maxGapMs } = FIRST_POLLS;
      const stepMs = Math.min(maxGapMs, Math.max(minGapMs, spreadMs / devices.length));
      const group = Math.min(MAX_DEVICES_PER_SLOT, Math.ceil(devices.length / MIN_SLOTS));
      for (const [at, { device, reader }] of readers.entries()) {
        const everyMs = device.every ?? settings.poll.every;
        const phaseMs = ((at - (at % group)) / devices.length) * Math.min(everyMs, roundMs);
        const deviceLog = log.child({ device: device.id });
        const healthMs = device.line_health ?? settings.line_health;
        const health =
          healthMs &&
          startHealthRounds(reader, healthMs, deviceLog, (spareMs) => schedule.whenIdle(spareMs), onLineHealth);
        if (health) healthRounds.push(health);
        const schedule: Schedule = startSchedule({
          everyMs,
          phaseMs,
          firstMs: at * Math.min(stepMs, everyMs / devices.length),
          minWrapReadMs: device.min_every,
          minEarlyPollMs: traps?.min_every ?? device.min_every,
          wrapDueMs: reader.wrapDueMs,
          ...pollCallbacks(device, reader, everyMs, deviceLog, (poll) => {
            onPoll(poll);
            if (health) health.afterPoll(poll);
          }),
        });
        schedules.set(device, schedule);
      }
      redetection = hourly(log, () => {
        for (const { reader } of readers) reader.redetect();
      });
      await redetection.start();
    },
    async stop() {
      const stopping = [...schedules.values()].map((schedule) => schedule.stop());
      schedules.clear();
      for (const { reader } of readers) reader.link.client.close();
      stopping.push(...healthRounds.map((health) => health.stop()));
      await Promise.all([...stopping, listener?.stop(), redetection?.destroy()]);
    },
  };
}

/**
 * node-cron stalls after the clock is set back. That is acceptable for hourly profile detection, so only polls use
 * their own timers.
 */
function hourly(log: Log, work: () => void) {
  const note = (message: unknown) => log.debug(messageOf(message));
  const logger = { debug: note, info: note, warn: note, error: note };
  return createTask("0 * * * *", work, { timezone: "UTC", missedExecutionTolerance: HOUR_MS, logger });
}

function pollCallbacks(device: Device, reader: DeviceReader, everyMs: number, log: Log, onPoll: (poll: Poll) => void) {
  let lastError: string | null = null;
  const loggedTopics = new Set<string>();

  function logNewNotes(): void {
    for (const [topic, note] of reader.notes()) {
      if (!loggedTopics.has(topic))
        log.info({ workaround: note }, "the device has a fault that is being worked around");
      loggedTopics.add(topic);
    }
  }

  async function runPoll(read: () => Promise<PollResult>, isPoll: boolean): Promise<boolean> {
    const [startedMs, beganMs] = [Date.now(), performance.now()];
    try {
      const { readings: current, formerReadings, fault, changed } = await read();
      const readings = formerReadings.length > 0 ? current.concat(formerReadings) : current;
      const durationMs = Math.round(performance.now() - beganMs);
      await saveDuplicateNames(reader, log);
      await reader.binTotals.save().catch((err: unknown) => {
        log.error({ err, file: reader.binTotals.path }, "the totals of its bins could not be written");
      });
      logNewNotes();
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
      await runPoll(reader.readAll, true);
    },
    readBeforeWrap: () => runPoll(reader.readBeforeWrap, false),
  };
}

async function saveDuplicateNames({ duplicateNames }: DeviceReader, log: Log): Promise<void> {
  try {
    const names = await duplicateNames.save();
    if (names.length === 0) return;
    log.warn(
      { names: names.slice(0, 10), file: duplicateNames.path },
      "ports share a name; `discover` shows what each is called",
    );
  } catch (err) {
    log.error({ err, file: duplicateNames.path }, "the record of repeated port names could not be written");
  }
}
