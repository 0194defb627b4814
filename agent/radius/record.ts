// Makes a record from a request's attributes, whether they came in a packet or in a detail file.
import { isUtf8 } from "node:buffer";
import { type AccountingRecord, MAX_SESSION_OCTETS } from "../protocol.ts";

export const PORT_ATTRIBUTES = ["Agent-Circuit-Id", "User-Name", "NAS-Port-Id", "Calling-Station-Id"] as const;
export type PortAttribute = (typeof PORT_ATTRIBUTES)[number];

/** The attributes that are used, each with its type number (RFC 2865, 2866 and 2869). */
export const INTEGERS = {
  "Acct-Status-Type": 40,
  "Acct-Delay-Time": 41,
  "Acct-Input-Octets": 42,
  "Acct-Output-Octets": 43,
  "Acct-Session-Time": 46,
  "Acct-Input-Gigawords": 52,
  "Acct-Output-Gigawords": 53,
} as const;
export const TEXTS = {
  "User-Name": 1,
  "Calling-Station-Id": 31,
  "NAS-Identifier": 32,
  "Acct-Session-Id": 44,
  "NAS-Port-Id": 87,
} as const;

export type IntegerName = keyof typeof INTEGERS;
export type TextName = keyof typeof TEXTS | "Agent-Circuit-Id";

/** Where an attribute is repeated, its first value holds. */
export interface Attributes extends Partial<Record<IntegerName, number>>, Partial<Record<TextName, Buffer>> {
  "NAS-IP-Address"?: string;
  /** The record is of one service within a session, whose own records count the same bytes. */
  isService?: boolean;
}

const KINDS: Record<number, AccountingRecord["kind"]> = {
  1: "start",
  2: "stop",
  3: "update",
  7: "restart",
  8: "restart",
};

/** Juniper's Service-Session, Nokia's Alc-Sub-Serv-Activate, and Cisco's parent-session-id in a Cisco-AVPair. */
export function takeVendorAttribute(attributes: Attributes, vendor: number, type: number, value: Buffer): void {
  if (vendor === 3561 && type === 1) attributes["Agent-Circuit-Id"] ??= value;
  if ((vendor === 4874 && type === 83) || (vendor === 6527 && type === 151)) attributes.isService = true;
  if (vendor === 9 && type === 1 && /parent-session-id=/i.test(value.toString("latin1"))) attributes.isService = true;
}

/** Bytes that are not plain text are written in hexadecimal, so that every name can be typed into a lines file. */
function nameFrom(bytes: Buffer | undefined): string {
  if (!bytes) return "";
  const text = bytes.toString().replace(/\0+$/, "");
  return isUtf8(bytes) && !/\p{Cc}/u.test(text) ? text.trim() : `0x${bytes.toString("hex")}`;
}

function total(octets: number | undefined, gigawords = 0): bigint | null {
  const value = octets === undefined ? null : (BigInt(gigawords) << 32n) + BigInt(octets);
  return value !== null && value < MAX_SESSION_OCTETS ? value : null;
}

/** `unplaced` is set if the record is of a session, but does not say of which port or session. */
export function recordFrom(
  attributes: Attributes,
  portAttribute: PortAttribute,
  arrivalMs: number,
  sender: string,
): { record: AccountingRecord; unplaced: boolean } {
  const kind = attributes.isService ? "other" : (KINDS[attributes["Acct-Status-Type"] ?? 0] ?? "other");
  const timeMs = Math.max(0, arrivalMs - 1000 * (attributes["Acct-Delay-Time"] ?? 0));
  const nas = nameFrom(attributes["NAS-Identifier"]) || (attributes["NAS-IP-Address"] ?? sender);
  const [port, session] = [nameFrom(attributes[portAttribute]), nameFrom(attributes["Acct-Session-Id"])];
  const isOfSession = kind !== "other" && kind !== "restart";
  if (!isOfSession || port === "" || session === "") {
    const empty = { timeMs, port: "", session: "", nas, seconds: null, down: null, up: null };
    return { record: { kind: isOfSession ? "other" : kind, ...empty }, unplaced: isOfSession };
  }
  const down = total(attributes["Acct-Output-Octets"], attributes["Acct-Output-Gigawords"]);
  const up = total(attributes["Acct-Input-Octets"], attributes["Acct-Input-Gigawords"]);
  const seconds = attributes["Acct-Session-Time"] ?? null;
  return { record: { kind, timeMs, port, session, nas, seconds, down, up }, unplaced: false };
}
