// Looks up a port's current SNMP index from its name.
import { Failure, quote } from "../../common/failure.ts";
import { deviceFailure, type Probe, probeDevice } from "../polling/probe.ts";
import type { Device, PollingSettings } from "../polling/settings.ts";
import { MIB_2, readsInterfaces } from "../profiles/columns.ts";
import { isWithin } from "../snmp/oid.ts";

/**
 * How long a walk is cached, to serve many ports at once (as at a period's start). Too short for a reboot to renumber
 * them.
 */
const WALK_CACHE_MS = 2000;

/** Returns the port's index, for writing to `columns`. Throws `Failure` if the index is uncertain. */
export type FindRow = (device: Device, port: string, columns: string[]) => Promise<string>;

export function createRowFinder(settings: PollingSettings): FindRow {
  const walks = new Map<Device, Probe>();
  return async (device, port, columns) => {
    let walk = walks.get(device);
    if (!walk) {
      // Ignore the port filters, because a port that is no longer polled must still be restored.
      walk = await probeDevice(settings, { ...device, ports: undefined, skip_ports: undefined });
      // A bad cell hides no other row's name, so it must not block every action on the device.
      if (walk.partial && walk.partial.kind !== "cell") throw deviceFailure(device, walk.partial);
      walks.set(device, walk);
      setTimeout(() => walks.delete(device), WALK_CACHE_MS).unref();
    }
    return rowIn(walk, device, port, columns);
  };
}

function rowIn({ ports, profiles }: Probe, device: Device, port: string, columns: string[]): string {
  const refuse = (cause: string, remedy: string) => new Failure({ place: `device ${device.id}`, cause, remedy });
  const found = ports.find((each) => each.port === port) ?? ports.find((each) => each.formerName === port);
  if (!found) {
    throw refuse(`it has no port ${quote(port)}`, `Compare the line's port with \`linemeter discover ${device.id}\``);
  }
  const { index, profile } = found;
  if (found.port === index || found.port === `index ${index}`) {
    throw refuse(`port ${quote(port)} has no name to check, only an index`, "Give it a name on the device");
  }
  // A vendor's table has its own row numbers. The same number used as an ifIndex in MIB-2 could be an uplink.
  const isShared = ports.some((each) => each !== found && each.index === index && each.bits !== null);
  const isInterface = readsInterfaces(profile) || (profiles.some(readsInterfaces) && !isShared);
  if (!isInterface && columns.some((column) => isWithin(column, MIB_2))) {
    throw refuse(`the index of port ${quote(port)} may not be its ifIndex`, "Set a column of the maker's own table");
  }
  return index;
}
