// Decodes indexes that encode a port's position in the chassis (frame, slot and port).
import type { Layout, NamingRules } from "./profile.ts";

interface Place {
  /** Null for a channel, which is part of a line and not a port. */
  name: string | null;
  /** A key shared by a line and its channels. */
  line: string;
}

export function placeOf({ indexes = [] }: NamingRules, index: string): Place | undefined {
  if (indexes.length === 0) return undefined;
  const [first, ...rest] = index.split(".");
  for (const layout of indexes) {
    const fields = unpack(layout, Number(first));
    if (!fields) continue;
    const { channel: _, ...position } = fields;
    const line = Object.entries(position).sort().join();
    if (layout.channel || !layout.name) return { name: null, line };
    if (layout.name.includes("{rest}") !== rest.length > 0) continue;
    return { name: layout.name.replace(/\{(.*?)\}/g, (_, field) => String(fields[field] ?? rest.join("."))), line };
  }
  return undefined;
}

/**
 * Splits an index into its bit fields. Returns undefined if any bit is left over, as two rows could then get the same
 * name.
 */
function unpack({ base, bits }: Layout, index: number): Record<string, number> | undefined {
  const fields: Record<string, number> = {};
  let explained = base;
  if (index < base) return undefined;
  for (const [name, { unit, count }] of Object.entries(bits)) {
    const value = Math.floor((index - base) / unit) % count;
    fields[name] = value;
    explained += value * unit;
  }
  return explained === index ? fields : undefined;
}
