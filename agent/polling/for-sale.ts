// Tells the ports that are never sold from those that may be. It only shapes suggestions: every port is polled anyway.
import type { FoundPort } from "./listing.ts";

export type Use = "uplink" | "PON port" | "internal interface";

/** IANA's loopback, tunnel, routed VLAN and bridge. */
const INTERNAL_TYPES = new Set([24, 131, 136, 209]);
const INTERNAL_NAME =
  /^(lo|(in)?loop(back)?|nu(ll)?|(default_)?vlan(if|-interface)?|vl|cpu|meth|mgmt|management|oobm?|stack\w*)([^a-z]|$)/i;
const UPLINK_WORDS = /(^|[^a-z])(up-?link|trunk|backhaul|nni|lag\d)/i;
const LINK_AGGREGATE = 161;
const DSL_TYPES = new Set([94, 95, 96, 97, 168, 169, 230, 238, 251]);
const ETHERNET_TYPES = new Set([6, 62, 69, 117]);
/** A switch's fastest ports are its uplinks if they are at most this share of its ports. */
const UPLINK_SHARE = 0.2;

const isSubscribers = ({ role, type, port, downSyncBps }: FoundPort) =>
  role === "ont" || DSL_TYPES.has(type) || Boolean(downSyncBps) || /dsl/i.test(port);

function plainUse({ port, type, role, label }: FoundPort): Use | undefined {
  if (INTERNAL_TYPES.has(type) || INTERNAL_NAME.test(port)) return "internal interface";
  if (role === "pon") return "PON port";
  return type === LINK_AGGREGATE || UPLINK_WORDS.test(`${port} ${label}`) ? "uplink" : undefined;
}

/** `uplinks` are the names that the settings give as such. */
export function portsNotForSale(ports: FoundPort[], uplinks: string[]): Map<FoundPort, Use> {
  const uses = new Map<FoundPort, Use>();
  for (const port of ports) {
    const use = uplinks.includes(port.port) ? "uplink" : isSubscribers(port) ? undefined : plainUse(port);
    if (use) uses.set(port, use);
  }
  const others = ports.filter((port) => !isSubscribers(port) && (uses.get(port) ?? "uplink") === "uplink");
  const ethernet = others.filter(({ type }) => ETHERNET_TYPES.has(type));
  const topBps = others.reduce((top, { speedBps }) => Math.max(top, speedBps ?? 0), 1e9);
  const fastest = others.filter(({ speedBps }) => speedBps === topBps);
  const slower = ports.filter(({ speedBps }) => speedBps && speedBps < topBps);
  // A DSLAM or an OLT has few Ethernet ports, all facing the network. One with many gives each subscriber an Ethernet interface.
  const isAccess = ethernet.length < ports.filter(isSubscribers).length || ports.some(({ role }) => role === "pon");
  const fast = fastest.length <= UPLINK_SHARE * (fastest.length + slower.length) ? fastest : [];
  for (const port of isAccess ? [...ethernet, ...fast] : fast) uses.set(port, "uplink");
  return uses;
}
