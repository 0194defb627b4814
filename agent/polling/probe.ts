// One-off polls, for commands and for enforcement. Nothing is stored.
import { Failure, quote } from "../../common/failure.ts";
import { formatEndpoint } from "../../config/fields.ts";
import { loadCatalog } from "../profiles/catalog.ts";
import type { Profile } from "../profiles/profile.ts";
import type { SnmpFault } from "../snmp/fault.ts";
import { type Listing, listPorts } from "./listing.ts";
import { createReader } from "./reader.ts";
import type { Device, PollingSettings } from "./settings.ts";
import { summaryOf, warningsOf } from "./summary.ts";

export type { FoundPort } from "./listing.ts";

export interface Probe extends Pick<Listing, "ports"> {
  description: string;
  profiles: Profile[];
  /** Why some ports or values may be missing. */
  partial: SnmpFault | null;
  /** What the operator should know before billing on these ports, as sentences. */
  warnings: string[];
  /** How many ports can be billed, and then why each of the others cannot, with the remedy. */
  summary: [count: string, ...reasons: string[]];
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

/** Reads every port once, whether or not it has counters. Throws `Failure` if there is none. */
export async function probeDevice(settings: PollingSettings, device: Device): Promise<Probe> {
  const reader = createReader(settings, loadCatalog(settings), device);
  const listing = await listPorts(reader).finally(reader.link.client.close);
  const { ports, fault } = listing;
  if (fault && ports.length === 0) throw deviceFailure(device, fault);
  const partial = fault?.kind === "empty" ? null : fault;
  const profiles = reader.tables().map(({ profile }) => profile);
  const warnings = [
    ...(partial ? [`The device was read only in part: ${partial.message}. ${partial.remedy}.`] : []),
    ...reader.notes().values(),
    ...warningsOf(profiles, listing),
  ];
  return {
    description: reader.description(),
    profiles,
    ports,
    partial,
    warnings,
    summary: summaryOf(profiles, listing),
  };
}
