// The kinds of SNMP failure, each with its remedy.
import { codeOf } from "../../common/failure.ts";
import { snmp } from "./library.ts";

type FaultKind =
  | "timeout"
  | "unreachable"
  | "elsewhere"
  | "denied"
  | "tooBig"
  | "noSuchName"
  | "refused"
  | "garbled"
  | "cell"
  | "disorder"
  | "restarted"
  | "empty"
  | "clash"
  | "stopped";

const REMEDIES: Record<FaultKind, string> = {
  timeout: "Check its address, version and credentials, and that its access list admits this host",
  unreachable: "Check its address and port, and that SNMP is switched on",
  elsewhere: "If that address is the device's own, add it to the device's `reply_from` setting",
  denied: "Check the user, and the protocols and passwords under auth and privacy",
  tooBig: "Check the device's limit on the size of SNMP messages",
  noSuchName: "Check the OID, and what these credentials may see and change",
  refused: "Check the device's log, and what these credentials may see and change",
  garbled: "Try another SNMP version, or a lower max_reply_bytes",
  cell: "Report it to the device's maker; every other value is still read",
  disorder: "Report it to the device's maker; the rows that can be reached are still read",
  restarted: "Try again once it is up",
  empty: "Check what its credentials may see, and its `profile`, `ports` and `skip_ports` settings",
  clash: "Give that profile a name_prefix of its own, or narrow the device's `ports`",
  stopped: "Try again",
};

/** A failed SNMP request. The message is our own, because the library's errors can contain communities and keys. */
export class SnmpFault extends Error {
  readonly kind: FaultKind;
  readonly remedy: string;
  /** The OID that the device objected to, when it named one. */
  readonly oid: string | undefined;

  constructor(kind: FaultKind, message: string, oid?: string) {
    super(message);
    this.name = "SnmpFault";
    this.kind = kind;
    this.remedy = REMEDIES[kind];
    this.oid = oid;
  }

  /** Whether the fault ends the whole walk, not just one column. */
  get isFatal(): boolean {
    return ["timeout", "unreachable", "elsewhere", "denied", "restarted", "stopped"].includes(this.kind);
  }
}

export function faultOf(error: unknown): SnmpFault {
  if (error instanceof SnmpFault) return error;
  if (error instanceof snmp.ResponseInvalidError) {
    // USM report names, such as "Unknown User Name", are the only text passed on from the library's errors.
    const report = /^(Unsupported Security|Not In Time|Unknown (User|Engine)|Wrong Digest|Decryption Error)[\w ]*/;
    const [reason] = report.exec(error.message) ?? [];
    if (reason) return new SnmpFault("denied", `the device refused the SNMPv3 request: ${reason.trim().toLowerCase()}`);
    if (/^(Authentication digest|Failed to decrypt|Message with engineBoots)/.test(error.message)) {
      return new SnmpFault("denied", "the SNMPv3 reply failed its security checks");
    }
    return mismatched();
  }
  const code = codeOf(error);
  if (code === "ECONNREFUSED") return new SnmpFault("unreachable", "nothing listens at its address");
  if (code === "ENOTFOUND" || code === "EAI_AGAIN") return new SnmpFault("unreachable", "its host name is not known");
  if (code) return new SnmpFault("unreachable", `the request could not be sent (${code})`);
  return new SnmpFault("garbled", "the request could not be encoded");
}

export const mismatched = () => new SnmpFault("garbled", "the reply does not match the request");

/** A reply with an error status. */
export class DeviceRefusal extends SnmpFault {
  constructor(status: number, oid: string | undefined) {
    const { TooBig, NoSuchName } = snmp.ErrorStatus;
    const kind = status === TooBig ? "tooBig" : status === NoSuchName ? "noSuchName" : "refused";
    super(kind, `the device answered ${snmp.ErrorStatus[status] ?? "GeneralError"}${oid ? ` for ${oid}` : ""}`, oid);
  }
}
