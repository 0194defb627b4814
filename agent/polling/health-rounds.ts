// Paces one device's reads of line health, and sends their results.
import type { Log } from "../../common/log.ts";
import { MAX_HEALTH_READINGS, type Poll } from "../protocol.ts";
import { createLineHealthReader } from "./line-health.ts";
import type { DeviceReader } from "./reader.ts";

export interface HealthRounds {
  /** Starts a round if one is due. */
  afterPoll(poll: Poll): void;
  /** Resolves once the round in progress has ended. */
  stop(): Promise<void>;
}

export function startHealthRounds(
  reader: DeviceReader,
  everyMs: number,
  log: Log,
  whenIdle: (spareMs: number) => Promise<void>,
  send: (report: Poll) => void,
): HealthRounds {
  const health = createLineHealthReader(reader, whenIdle);
  let dueMs = 0;
  let round: Promise<void> | undefined;
  let lastKind: string | undefined;

  async function readRound({ device, intervalMs }: Poll): Promise<void> {
    try {
      const startedMs = Date.now();
      const { readings, fault } = await health.readRound();
      const about = { device, startedMs, durationMs: Date.now() - startedMs, intervalMs, maxSpeedBps: null };
      while (readings.length > 0) {
        const lineHealth = readings.splice(0, MAX_HEALTH_READINGS);
        send({ ...about, outcome: "complete", error: null, readings: [], lineHealth });
      }
      if (fault && fault.kind !== lastKind && fault.kind !== "stopped") {
        const remedy = "Metering is not affected. To stop these reads, set the device's `line_health` to off";
        log.warn({ cause: fault.message, remedy }, "line health was not read in full");
      }
      lastKind = fault?.kind;
    } catch (err) {
      log.error({ err }, "a read of line health was lost");
    }
  }

  return {
    afterPoll(poll) {
      const isAnswering = poll.outcome !== "failed" || reader.tables().some(({ uncounted }) => uncounted.length > 0);
      // Half an interval of slack keeps a round from slipping to the poll after its own.
      if (!round && isAnswering && performance.now() + poll.intervalMs / 2 >= dueMs) {
        dueMs = performance.now() + everyMs;
        round = readRound(poll).finally(() => {
          round = undefined;
        });
      }
    },
    async stop() {
      health.close();
      await round;
    },
  };
}
