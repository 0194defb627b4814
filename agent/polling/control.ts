// SNMP GET and SET of single values, using an action's credentials instead of the polling ones.
import { z } from "zod";
import { createClient, type Reply } from "../snmp/client.ts";
import { type Credentials, checkCredentials, credentialFields } from "../snmp/credentials.ts";
import { faultOf, mismatched } from "../snmp/fault.ts";
import { snmp } from "../snmp/library.ts";
import type { Varbinds } from "../snmp/varbinds.ts";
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

  async function exchange(oid: string, send: (timeoutMs: number) => Promise<Reply>): Promise<Varbinds> {
    for (let tries = 1; ; tries++) {
      try {
        const { varbinds } = await send(device.timeout * tries);
        if (varbinds.oid(0) === oid) return varbinds;
        throw mismatched();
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

function valueIn(varbinds: Varbinds): SnmpValue | null {
  const [type, value] = [varbinds.type(0), varbinds.value(0)];
  if (typeof value === "string") return { type: type === OID ? "oid" : "text", value };
  if (typeof value !== "number" || (type !== Integer && type !== Gauge)) return null;
  return { type: type === Integer ? "integer" : "gauge", value };
}
