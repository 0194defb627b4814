// Everything that the meter was unsure of, in words for staff and for an ISP in a dispute.
import { groupDigits } from "../../common/units.ts";
import type { NoStep } from "./step.ts";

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
  "cleared",
  "accepted",
  "changed-sides",
] as const;
export type DoubtKind = (typeof DOUBT_KINDS)[number];

export interface Doubt {
  kind: DoubtKind;
  /** The size of what was refused, accepted, left out or taken back. */
  bytes: bigint | null;
  detail: string;
}

type Sample = { value: bigint; bits?: number };

const figure = (sample: Sample) => groupDigits(sample.value);

export function restarted(how: "reboot" | "restart", countedAnew: boolean): Doubt {
  const sign = how === "reboot" ? "The device's uptime began again" : "The device reported a counter discontinuity";
  const effect = countedAnew ? "only the bytes since then count" : "the counter ran on, so only its rise counts";
  return { kind: "restart", bytes: null, detail: `${sign}; ${effect}.` };
}

export function held(good: Sample, sample: Sample, { reason, bytes }: NoStep): Doubt {
  const why = {
    source: "the agent took it from other counters of the device than the last good one",
    width: `it has ${sample.bits} bits and the last good one had ${good.bits}`,
    zero: "a zero proves nothing",
    backwards: "it is lower, with no sign of a wrap or a restart",
    "not-up": "the port was not up, and nothing came from the subscriber",
    "too-fast": "the step is more than the port could carry",
    "one-way-jump": "the port had just come back up, and the other direction carried almost nothing",
    "another-unit": "the uptime does not fit the time that passed, so another unit answered",
  }[reason];
  const detail = `The reading ${figure(sample)} after ${figure(good)} was held and counts nothing: ${why}.`;
  return { kind: bytes === null ? "held" : "refused", bytes, detail };
}

export function released(heldSample: Sample, confirmed: boolean): Doubt {
  const end = confirmed ? "was confirmed, and counting goes on from it" : "was not confirmed, and was dropped";
  return { kind: "released", bytes: null, detail: `The held reading ${figure(heldSample)} ${end}.` };
}

export function fell(good: Sample, heldSample: Sample): Doubt {
  const detail = `The counter fell from ${figure(good)} to ${figure(heldSample)} and counts on from there.`;
  return { kind: "fell", bytes: null, detail };
}

export function cleared(heldSample: Sample): Doubt {
  const detail = `Both counters were cleared at once, so the ${figure(heldSample)} bytes shown since then count.`;
  return { kind: "cleared", bytes: null, detail };
}

export function accepted(from: Sample, to: Sample): Doubt {
  const detail = `The rise from ${figure(from)} to ${figure(to)} counts because staff accepted the port's refused steps.`;
  return { kind: "accepted", bytes: to.value - from.value, detail };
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

export const MAY_HAVE_WRAPPED_UNSEEN: Doubt = {
  kind: "may-have-lapped",
  bytes: null,
  detail: "A 32-bit counter had time to wrap unseen between readings on this day, so the count is a lower bound.",
};

export const CHANGED_SIDES: Doubt = {
  kind: "changed-sides",
  bytes: null,
  detail: "The two counters changed sides. Each is followed on its new side, so the jump counts nothing.",
};
