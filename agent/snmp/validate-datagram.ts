// Checks that net-snmp leaves out, made on each datagram before the library sees it.
import type { Credentials } from "./credentials.ts";
import { Reader, snmp } from "./library.ts";

const AUTH_FLAG = 1;
const PRIVACY_FLAG = 2;

/** `cut` is shorter than it says it is. `weak` is of another version, or below the session's security level. */
export type Verdict = "sound" | "cut" | "weak" | "garbled";

export function screen(datagram: Buffer, credentials: Credentials): Verdict {
  try {
    const reader = new Reader(datagram);
    if (reader.readSequence() !== 0x30) return "garbled";
    if (reader._offset + reader.length > datagram.length) return "cut";
    if (reader.readInt() !== snmp.Version[credentials.version]) return "weak";
    return credentials.version !== "3" || meetsLevel(reader, credentials) ? "sound" : "weak";
  } catch {
    return "garbled";
  }
}

/** Reads on from the version of an SNMPv3 message (RFC 3412, 6). */
function meetsLevel(reader: Reader, { auth, privacy }: Credentials): boolean {
  const skip = (fields: number) => {
    for (let field = 0; field < fields; field++) {
      reader.readSequence();
      reader._offset += reader.length;
    }
  };
  reader.readSequence();
  // Read as the library reads them, so that the two cannot be shown different flags.
  reader.readInt();
  reader.readInt();
  reader.readSequence();
  const flags = reader.length === 1 ? (reader.peek() ?? 0) : 0;
  reader._offset += reader.length;
  const needed = (auth ? AUTH_FLAG : 0) | (privacy ? PRIVACY_FLAG : 0);
  if ((flags & needed) === needed) return true;
  if (flags & PRIVACY_FLAG) return false;
  // Only a report may come at a lower level: it carries engine discovery and errors, never values.
  reader.readInt();
  skip(1);
  reader.readSequence();
  skip(2);
  return reader.peek() === snmp.PduType.Report;
}
