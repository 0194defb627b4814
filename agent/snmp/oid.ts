export const MAX_ARC = 2 ** 32 - 1;
const DOT = 46;

/** Orders dotted OIDs or row indexes as a device does. It runs for every value read, so it allocates nothing. */
export function compareOids(a: string, b: string): number {
  let at = 0;
  while (at < a.length && at < b.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  // At the first difference, the arc with more digits is the greater.
  const longer = arcEnd(a, at) - arcEnd(b, at);
  if (longer !== 0) return longer;
  return at < a.length && at < b.length ? a.charCodeAt(at) - b.charCodeAt(at) : a.length - b.length;
}

function arcEnd(oid: string, from: number): number {
  let at = from;
  while (at < oid.length && oid.charCodeAt(at) !== DOT) at++;
  return at;
}

export function isWithin(oid: string, subtree: string): boolean {
  return oid === subtree || oid.startsWith(`${subtree}.`);
}
