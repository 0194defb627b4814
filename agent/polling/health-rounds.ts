// Paces one device's reads of line health, and sends their results with its polls.
import type { Log } from "../../common/log.ts";
import type { Poll } from "../protocol.ts";
import { createLineHealthReader } from "./line-health.ts";
import type { DeviceReader } from "./reader.ts";

export interface HealthRounds {
  /** Call with each poll. Adds what has been read since the last, and starts a round if one is due. */
  attach(poll: Poll): Poll;
  /** Resolves once the round in progress has ended. */
  stop(): Promise<void>;
}

export function startHealthRounds(
  reader: DeviceReader,
  everyMs: number,
  log: Log,
  whenIdle: (spareMs: number) => Promise<void>,
): HealthRounds {
  const health = createLineHealthReader(reader, whenIdle);
  let dueMs = 0;
  let round: Promise<void> | undefined;
  let lastKind: string | undefined;

  async function readRound(): Promise<void> {
    try {
      const fault = await health.readRound();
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
    attach(poll) {
      const lineHealth = health.take();
      const isAnswering = poll.outcome !== "failed" || reader.tables().some(({ uncounted }) => uncounted.length > 0);
      // Half an interval of slack keeps a round from slipping to the poll after its own.
      if (!round && isAnswering && performance.now() + poll.intervalMs / 2 >= dueMs) {
        dueMs = performance.now() + everyMs;
        round = readRound().finally(() => {
          round = undefined;
        });
      }
      return lineHealth.length > 0 ? { ...poll, lineHealth } : poll;
    },
    async stop() {
      health.close();
      await round;
    },
  };
}
