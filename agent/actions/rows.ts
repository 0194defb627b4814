// Finds the row that bears a port's name now.
import { Failure, quote } from "../../common/failure.ts";
import { deviceFailure, type Probe, probeDevice } from "../polling/probe.ts";
import type { Device, PollingSettings } from "../polling/settings.ts";
import { isWithin } from "../snmp/oid.ts";

const MIB_2 = "1.3.6.1.2.1";
/** One walk serves a run of ports, as when a period turns. No device restarts and renumbers in this time. */
const FRESH_MS = 2000;

/** Gives the port's index, for writing to `columns`. Throws `Failure` if there is any doubt of it. */
export type FindRow = (device: Device, port: string, columns: string[]) => Promise<string>;

export function createRowFinder(settings: PollingSettings): FindRow {
  const walks = new Map<Device, Probe>();
  return async (device, port, columns) => {
    let walk = walks.get(device);
    if (!walk) {
      // A port that is no longer polled must still be restored.
      walk = await probeDevice(settings, { ...device, ports: undefined, skip_ports: undefined });
      if (walk.partial) throw deviceFailure(device, walk.partial);
      walks.set(device, walk);
      setTimeout(() => walks.delete(device), FRESH_MS).unref();
    }
    return rowIn(walk, device, port, columns);
  };
}

function rowIn({ ports, profiles }: Probe, device: Device, port: string, columns: string[]): string {
  const refuse = (cause: string, remedy: string) => new Failure({ place: `device ${device.id}`, cause, remedy });
  const index = ports.find((each) => each.port === port)?.index;
  if (index === undefined) {
    throw refuse(`it has no port ${quote(port)}`, `Compare the line's port with \`linemeter discover ${device.id}\``);
  }
  if (port === index || port === `index ${index}`) {
    throw refuse(`port ${quote(port)} has no name to check, only an index`, "Give it a name on the device");
  }
  // A maker's table numbers its rows in its own way, and the same number in MIB-2 may be an uplink.
  const isInterface =
    profiles.some(({ counters }) => isWithin(counters.down, MIB_2)) &&
    ports.every((each) => each.index !== index || each.port === port);
  if (!isInterface && columns.some((column) => isWithin(column, MIB_2))) {
    throw refuse(`the index of port ${quote(port)} may not be its ifIndex`, "Set a column of the maker's own table");
  }
  return index;
}
