// Tells whether the wall clock has been set since a batch was taken, by comparing it with one that cannot be set.
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";

/** How the wall clock stood: what it would have read when the monotonic clock of this boot read zero. */
export interface ClockSetting {
  boot: string;
  zeroMs: number;
}

function bootId(): string {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "utf8");
  } catch {
    // Without a boot's id, only batches of this same process can be compared.
    return randomUUID();
  }
}

const boot = bootId().slice(0, 8);

export function clockSetting(): ClockSetting {
  return { boot, zeroMs: Date.now() - Number(process.hrtime.bigint() / 1_000_000n) };
}

/** How far the clock was set forward between the two. Across a reboot nothing is known, so nothing is claimed. */
export function clockStepMs(then: ClockSetting, now: ClockSetting): number {
  return then.boot === now.boot ? now.zeroMs - then.zeroMs : 0;
}
