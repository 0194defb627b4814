// One-off polls, for commands and for enforcement. Nothing is stored.
import { Failure, quote } from "../../common/failure.ts";
import { formatEndpoint } from "../../config/fields.ts";
import { loadCatalog } from "../profiles/catalog.ts";
import type { Profile } from "../profiles/profile.ts";
import type { Reading } from "../protocol.ts";
import type { SnmpFault } from "../snmp/fault.ts";
import { createReader } from "./reader.ts";
import type { Device, PollingSettings } from "./settings.ts";

export interface FoundPort extends Reading {
  /** The row's OID suffix. */
  index: string;
}

export interface Probe {
  description: string;
  profiles: Profile[];
  ports: FoundPort[];
  /** Why some ports or values may be missing. */
  partial: SnmpFault | null;
  /** What the operator should know before billing on these ports, as sentences. */
  warnings: string[];
}

export function findDevice(settings: PollingSettings, id: string): Device {
  const device = settings.devices.find((each) => each.id === id);
  if (device) return device;
  const known = settings.devices.slice(0, 20).map((each) => each.id);
  const remedy = `Add it under \`devices\`${known.length > 0 ? `, or use one of: ${known.join(", ")}` : ""}`;
  throw new Failure({ place: settings.file, cause: `there is no device ${quote(id)}`, remedy }, "missing");
}

export function deviceFailure({ id, address }: Device, { message, remedy }: SnmpFault): Failure {
  return new Failure({ place: `device ${id} (${formatEndpoint(address)})`, cause: message, remedy }, "unavailable");
}

/** Reads every port once. Throws `Failure` if none can be read. */
export async function probeDevice(settings: PollingSettings, device: Device): Promise<Probe> {
  const reader = createReader(settings, loadCatalog(settings), device);
  const { readings, indexes, fault } = await reader.readAll().finally(reader.link.client.close);
  if (fault && readings.length === 0) throw deviceFailure(device, fault);
  const ports = readings.map((reading, at) => ({ ...reading, index: indexes[at] ?? "" }));
  const profiles = reader.tables().map(({ profile }) => profile);
  const warnings = [...reader.notes().values(), ...profiles.flatMap(profileWarnings), ...portWarnings(ports)];
  if (fault) warnings.unshift(`The device was read only in part: ${fault.message}. ${fault.remedy}.`);
  return { description: reader.description(), profiles, ports, partial: fault, warnings };
}

function profileWarnings({ name, verified, evidence, layer }: Profile): string[] {
  const unverified = `The ${name} profile is unverified. Its evidence: ${evidence} Compare a known download with its counters before billing on them.`;
  const cells = `The ${name} profile counts ATM cells, which come to about 13% more than the packets in them.`;
  return [...(verified ? [] : [unverified]), ...(layer === "atm" ? [cells] : [])];
}

function portWarnings(ports: FoundPort[]): string[] {
  const concerns: [string, (port: FoundPort) => boolean][] = [
    ["Ports with only 32-bit counters, which are read more often when fast", ({ bits }) => bits === 32],
    ["Ports that give no usable counter, and cannot be metered", (port) => (port.downOctets ?? port.upOctets) === null],
    [
      "Ports named by their index, which a restart may change",
      ({ port, index }) => port === index || port === `index ${index}`,
    ],
  ];
  return concerns.flatMap(([concern, applies]) => {
    const count = ports.filter(applies).length;
    return count > 0 ? [`${concern}: ${count}.`] : [];
  });
}
