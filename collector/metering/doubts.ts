// Everything that the meter was unsure of, in words for staff and for an ISP in a dispute.
import { groupDigits } from "../../common/units.ts";
import type { NoStep, Sample } from "./step.ts";

export const DOUBT_KINDS = [
  "restart",
  "held",
  "refused",
  "released",
  "fell",
  "came-back",
  "taken-back",
  "gap",
  "unmetered",
  "may-have-lapped",
] as const;
export type DoubtKind = (typeof DOUBT_KINDS)[number];

export interface Doubt {
  kind: DoubtKind;
  /** The size of what was refused, left out or taken back. */
  bytes: bigint | null;
  detail: string;
}

const figure = (sample: Sample) => groupDigits(sample.value);

export function restarted(how: "reboot" | "restart", countedAnew: boolean): Doubt {
  const sign = how === "reboot" ? "The device's uptime began again" : "The device reported a counter discontinuity";
  const effect = countedAnew ? "only the bytes since then count" : "the counter ran on, so only its rise counts";
  return { kind: "restart", bytes: null, detail: `${sign}; ${effect}.` };
}

export function held(good: Sample, sample: Sample, { reason, bytes }: NoStep): Doubt {
  const why = {
    width: `it has ${sample.bits} bits and the last good one had ${good.bits}`,
    zero: "a zero proves nothing",
    backwards: "it is lower, with no sign of a wrap or a restart",
    "too-fast": "the step is more than the port could carry",
  }[reason];
  const detail = `The reading ${figure(sample)} after ${figure(good)} was held and counts nothing: ${why}.`;
  return { kind: reason === "too-fast" ? "refused" : "held", bytes, detail };
}

export function released(heldSample: Sample, confirmed: boolean): Doubt {
  const end = confirmed ? "was borne out, and counting goes on from it" : "was not borne out, and was dropped";
  return { kind: "released", bytes: null, detail: `The held reading ${figure(heldSample)} ${end}.` };
}

export function fell(good: Sample, heldSample: Sample): Doubt {
  const detail = `The counter fell from ${figure(good)} to ${figure(heldSample)} and counts on from there.`;
  return { kind: "fell", bytes: null, detail };
}

export function cameBack(sample: Sample, bytes: bigint): Doubt {
  const detail = `The step to ${figure(sample)} counts nothing: it may be the old count coming back.`;
  return { kind: "came-back", bytes, detail };
}

export function takenBack(good: Sample, sample: Sample, bytes: bigint): Doubt {
  const detail = `The rise to ${figure(good)} was overstated and taken back; it counts up to ${figure(sample)}.`;
  return { kind: "taken-back", bytes, detail };
}

export const GAP: Doubt = {
  kind: "gap",
  bytes: null,
  detail: "Readings were missed. What the counters prove across the gap is spread evenly over it.",
};

export const UNMETERED: Doubt = {
  kind: "unmetered",
  bytes: null,
  detail: "The port answered with no usable counter on this day. It was unmetered then, which is not idle.",
};

export const MAY_HAVE_LAPPED: Doubt = {
  kind: "may-have-lapped",
  bytes: null,
  detail: "A 32-bit counter had time to lap between readings on this day, so the count is a lower bound.",
};
