// Validation that net-snmp omits, run on each datagram before the library sees it.
import type { Credentials } from "./credentials.ts";
import { Reader, snmp } from "./library.ts";

const AUTH_FLAG = 1;
const PRIVACY_FLAG = 2;

/**
 * `truncated` is shorter than its declared length. `downgraded` has another SNMP version, or a lower security level than the
 * session.
 */
export type Verdict = "valid" | "truncated" | "downgraded" | "garbled";

export function validateDatagram(datagram: Buffer, credentials: Credentials): Verdict {
  try {
    const reader = new Reader(datagram);
    if (reader.readSequence() !== 0x30) return "garbled";
    if (reader._offset + reader.length > datagram.length) return "truncated";
    if (reader.readInt() !== snmp.Version[credentials.version]) return "downgraded";
    return credentials.version !== "3" || meetsLevel(reader, credentials) ? "valid" : "downgraded";
  } catch {
    return "garbled";
  }
}

/** Checks an SNMPv3 message's security level (RFC 3412, 6). The reader must be just past the version field. */
function meetsLevel(reader: Reader, { auth, privacy }: Credentials): boolean {
  const skip = (fields: number) => {
    for (let field = 0; field < fields; field++) {
      reader.readSequence();
      reader._offset += reader.length;
    }
  };
  reader.readSequence();
  // Parse these fields exactly as the library does, so that a crafted message cannot show us and the library different
  // flags.
  reader.readInt();
  reader.readInt();
  reader.readSequence();
  const flags = reader.length === 1 ? (reader.peek() ?? 0) : 0;
  reader._offset += reader.length;
  const needed = (auth ? AUTH_FLAG : 0) | (privacy ? PRIVACY_FLAG : 0);
  if ((flags & needed) === needed) return true;
  if (flags & PRIVACY_FLAG) return false;
  // Only a Report PDU may have a lower security level: it carries engine discovery and errors, never values.
  reader.readInt();
  skip(1);
  reader.readSequence();
  skip(2);
  return reader.peek() === snmp.PduType.Report;
}
