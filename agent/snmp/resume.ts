// Finds the index after which a column can be walked again, when the row after some index cannot be read.
import type { SnmpFault } from "./fault.ts";
import { snmp } from "./library.ts";
import { type Link, sendOne } from "./link.ts";
import { compareOids, MAX_ARC } from "./oid.ts";

const MAX_PROBES = 250;
const MAX_INDEX_ARCS = 32;

/** Whether a GETNEXT of this OID alone moves forward. Throws `SnmpFault` if the device stops answering. */
export async function canStepFrom(link: Link, oid: string): Promise<boolean> {
  let moved = false;
  const fault: SnmpFault | null = await sendOne(link, async (timeoutMs) => {
    const reply = await link.client.getNext([oid], timeoutMs);
    const { varbinds } = reply;
    moved = varbinds.type(0) === snmp.ObjectType.EndOfMibView || compareOids(varbinds.oid(0), oid) > 0;
    return reply;
  });
  if (fault?.isFatal) throw fault;
  return moved || (fault?.kind === "noSuchName" && link.target.version === "1");
}

/**
 * The bad row's index is unknown, so this searches for the lowest index from which GETNEXT works. Returns null if there
 * is none, as when the bad cell is the first one past the column's end.
 */
export async function findResume(link: Link, column: string, index: string): Promise<string | null> {
  let probes = 0;
  const works = (arcs: number[]) => {
    probes++;
    return canStepFrom(link, `${column}.${arcs.join(".")}`);
  };

  /** The lowest arc above `failing` that works after `prefix`, given that the highest does. */
  async function lowestArc(prefix: number[], failing: number): Promise<number> {
    let [low, high] = [failing, MAX_ARC];
    for (let stride = 1; high - low > 1 && probes < MAX_PROBES; stride *= 2) {
      const arc = Math.min(low + stride, Math.floor((low + high) / 2));
      if (await works([...prefix, arc])) high = arc;
      else low = arc;
    }
    return high;
  }

  const arcs = index ? index.split(".").map(Number) : [-1];
  const next = arcs.with(-1, (arcs.at(-1) ?? 0) + 1);
  if ((next.at(-1) ?? 0) <= MAX_ARC && (await works(next))) return next.join(".");
  // Find how many leading arcs the bad row shares with the last good one.
  let prefix = arcs.slice(0, -1);
  while (!(await works([...prefix, MAX_ARC]))) {
    if (prefix.length === 0 || probes >= MAX_PROBES) return null;
    prefix = prefix.slice(0, -1);
  }
  for (let failing = arcs[prefix.length] ?? -1; ; failing = -1) {
    const arc = await lowestArc(prefix, failing);
    const below = [...prefix, arc - 1];
    // If the bad row's index is longer, it lies under the arc before, and so may good rows.
    const goesDeeper =
      arc > 0 &&
      probes < MAX_PROBES &&
      below.length < MAX_INDEX_ARCS &&
      compareOids(`${below.join(".")}.${MAX_ARC}`, index) > 0;
    if (!goesDeeper || !(await works([...below, MAX_ARC]))) return [...prefix, arc].join(".");
    prefix = below;
  }
}
