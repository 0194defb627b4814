import { Failure, quote } from "../../common/failure.ts";
import { parsed } from "../../config/fields.ts";
import { MAX_ARC } from "../snmp/oid.ts";

export function parseOid(value: string): string {
  const bare = value.trim().replace(/^\./, "");
  const arcs = bare.split(".").map(Number);
  if (/^[012](\.(0|[1-9]\d*)){2,100}$/.test(bare) && arcs.every((arc) => arc <= MAX_ARC)) return bare;
  throw new Failure({ cause: `${quote(value)} is not an OID`, remedy: "Write numbers, as in 1.3.6.1.2.1.2.2.1.10" });
}

export const oid = parsed(parseOid);
