// Records a walk for a bug report, in snmpsim's format. Only listed columns are read, to leave out anything that
// identifies a subscriber or the network: aliases, addresses, serial numbers, host names and contacts.
import { loadCatalog } from "../profiles/catalog.ts";
import { allColumns } from "../profiles/columns.ts";
import type { Column } from "../snmp/column.ts";
import { snmp } from "../snmp/library.ts";
import { openLink } from "../snmp/link.ts";
import { compareOids } from "../snmp/oid.ts";
import { walk } from "../snmp/walk.ts";
import { deviceFailure } from "./probe.ts";
import type { Device, PollingSettings } from "./settings.ts";

/** sysDescr, sysObjectID, sysUpTime, ifNumber, ifIndex and ifType. */
const CONTEXT = ["1.1", "1.2", "1.3", "2.1", "2.2.1.1", "2.2.1.3"].map((oid) => `1.3.6.1.2.1.${oid}`);

interface Recording {
  lines: string[];
  /** Why it is incomplete, if it is. */
  fault: string | null;
}

/** Records every column that any profile reads, whether or not that profile was detected. */
export async function recordDevice(settings: PollingSettings, device: Device): Promise<Recording> {
  const catalog = loadCatalog(settings);
  const named = (device.profile ?? []).map((name) => catalog.find(name, `${settings.file}: device ${device.id}`));
  const read = [...catalog.detectable, ...named].flatMap(allColumns);
  const link = openLink(device);
  const { columns, fault } = await walk(link, [...new Set([...CONTEXT, ...read])]).finally(link.client.close);
  const lines = columns.sort((a, b) => compareOids(a.oid, b.oid)).flatMap(linesOf);
  if (fault && lines.length === 0) throw deviceFailure(device, fault);
  return { lines, fault: fault?.message ?? null };
}

function linesOf({ oid, type, indexes, cells }: Column): string[] {
  return cells.map((value, at) => {
    const head = `${oid}.${indexes[at]}|${type}`;
    if (typeof value !== "string" || type === snmp.ObjectType.OID) return `${head}|${value}`;
    const text = withoutAddresses(value);
    const isPlain = /^[!-~]([ -~]*[!-~])?$/.test(text);
    return isPlain ? `${head}|${text}` : `${head}x|${Buffer.from(text, "latin1").toString("hex")}`;
  });
}

/** Masks MAC and IPv4 addresses, which some devices put in descriptions. */
function withoutAddresses(text: string): string {
  return text
    .replace(/\b([\da-f]{2}[:-]){5}[\da-f]{2}\b/gi, "00:00:5e:00:53:00")
    .replace(/(?<![\d.])(\d{1,3}\.){3}\d{1,3}(?![\d.])/g, "192.0.2.0");
}
