// Detects whether the wall clock was stepped since a batch was made, by comparing it with the monotonic clock.
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";

/** The wall clock's offset: `zeroMs` is the wall time at which this boot's monotonic clock read zero. */
export interface ClockSetting {
  boot: string;
  zeroMs: number;
}

function bootId(): string {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "utf8");
  } catch {
    // With no boot id available, use a random one. Only batches from this process can then be compared.
    return randomUUID();
  }
}

const boot = bootId().slice(0, 8);

export function clockSetting(): ClockSetting {
  return { boot, zeroMs: Date.now() - Number(process.hrtime.bigint() / 1_000_000n) };
}

/** How far the clock was stepped forward between two samples. Returns 0 across a reboot, where it cannot be known. */
export function clockStepMs(then: ClockSetting, now: ClockSetting): number {
  return then.boot === now.boot ? now.zeroMs - then.zeroMs : 0;
}
