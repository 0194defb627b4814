// SNMP GET and SET of single values, using an action's credentials instead of the polling ones.
import { z } from "zod";
import { createClient, type Reply, type Varbind } from "../snmp/client.ts";
import { type Credentials, checkCredentials, credentialFields } from "../snmp/credentials.ts";
import { faultOf, SnmpFault } from "../snmp/fault.ts";
import { snmp } from "../snmp/library.ts";
import { deviceFailure } from "./probe.ts";
import type { Device } from "./settings.ts";

/** The settings schema for a second set of credentials. */
export const credentials = z.strictObject(credentialFields).superRefine(checkCredentials);

/** A value that can be saved as JSON and set back exactly. Text holds one character for each byte. */
export type SnmpValue = { type: "integer" | "gauge"; value: number } | { type: "text" | "oid"; value: string };

export interface Control {
  /** Null when the device has no such object, or it is of a type that cannot be set. */
  get(oid: string): Promise<SnmpValue | null>;
  set(oid: string, value: SnmpValue): Promise<void>;
  close(): void;
}

const { Integer, Gauge, OctetString, OID } = snmp.ObjectType;
const TYPES = { integer: Integer, gauge: Gauge, text: OctetString, oid: OID };

/** The methods throw `Failure`. A SET that timed out may still have taken effect, so read the value back. */
export function openControl(device: Device, login: Credentials): Control {
  const client = createClient(device, login);

  async function exchange(oid: string, send: (timeoutMs: number) => Promise<Reply>): Promise<Varbind> {
    for (let tries = 1; ; tries++) {
      try {
        const [answer] = (await send(device.timeout * tries)).varbinds;
        if (answer?.oid === oid) return answer;
        throw new SnmpFault("garbled", "the reply does not match the request");
      } catch (error) {
        const fault = faultOf(error);
        if (tries > device.retries || (fault.kind !== "timeout" && fault.kind !== "denied")) throw fault;
      }
    }
  }

  return {
    async get(oid) {
      try {
        return valueIn(await exchange(oid, (timeoutMs) => client.get([oid], timeoutMs)));
      } catch (error) {
        if (faultOf(error).kind === "noSuchName") return null;
        throw deviceFailure(device, faultOf(error));
      }
    },
    async set(oid, { type, value }) {
      const varbind = {
        oid,
        type: TYPES[type],
        value: type === "text" && value ? Buffer.from(value, "latin1") : value,
      };
      await exchange(oid, (timeoutMs) => client.set([varbind], timeoutMs)).catch((error: unknown) => {
        throw deviceFailure(device, faultOf(error));
      });
    },
    close: client.close,
  };
}

function valueIn({ type, value }: Varbind): SnmpValue | null {
  if (type === OctetString && Buffer.isBuffer(value)) return { type: "text", value: value.toString("latin1") };
  if (type === OID && typeof value === "string") return { type: "oid", value };
  if (typeof value !== "number" || (type !== Integer && type !== Gauge)) return null;
  return { type: type === Integer ? "integer" : "gauge", value };
}
