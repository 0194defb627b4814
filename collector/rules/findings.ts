// The kinds of finding that `linemeter verify` reports. See docs/verify.md.

/** Kinds about a sold line that gets no usable readings. */
export const UNREAD_KINDS = [
  "unread-device",
  "unread-port",
  "vanished-port",
  "no-counters",
  "silent-source",
  "silent-sessions",
] as const;

/** Kinds about readings that cannot be trusted. */
export const COUNTER_KINDS = [
  "swapped",
  "changed-sides",
  "wraps-at-32",
  "clears-on-read",
  "no-longer-clears",
  "fixed-bins",
  "often-cleared",
  "too-fast-for-32-bits",
  "frozen",
  "too-fast",
  "one-way-stuck",
  "session-fell",
  "sources-differ",
  "uplink-differs",
  "uplink-unread",
  "serial-changed",
  "device-clock",
  "agent-clock",
] as const;

export const FINDING_KINDS = [...UNREAD_KINDS, ...COUNTER_KINDS] as const;
export type FindingKind = (typeof FINDING_KINDS)[number];

export function isUnreadKind(kind: string): boolean {
  return UNREAD_KINDS.some((unread) => unread === kind);
}
