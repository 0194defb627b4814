// Says in sentences what a listing of ports means for billing.
import { groupDigits } from "../../common/units.ts";
import type { Profile } from "../profiles/profile.ts";
import type { FoundPort, Listing } from "./listing.ts";

const OTHER_SOURCES =
  "If they are sold, check what the device's credentials may see, write a profile for the maker's own counters, or meter them from the BNG's accounting with the `radius` setting";
const REPORT_IT = "If they are sold, save a walk with --walk and report it to the device's maker";

/** Why a port cannot be billed, by the code that `discover` prints. */
const UNMETERED = {
  "no-counters": "the device has no octet counters for them",
  "no-values": "their counters are all ones, or cannot be read",
  "one-direction": "only one direction has a usable counter, so the other would go unbilled",
};

export function unmeteredReason({ bits, downOctets, upOctets }: FoundPort): keyof typeof UNMETERED | null {
  if (bits === null) return "no-counters";
  if (downOctets === null && upOctets === null) return "no-values";
  return downOctets === null || upOctets === null ? "one-direction" : null;
}

const counted = (count: number, noun: string) => `${groupDigits(count)} ${noun}${count === 1 ? "" : "s"}`;

/** An ONT makes a better example than an unused uplink. */
function example(ports: FoundPort[]): string {
  const { port = "" } = ports.find(({ role }) => role === "ont") ?? ports[0] ?? {};
  return `${ports.length > 1 ? "such as " : ""}${JSON.stringify(port)}`;
}

export function summaryOf(profiles: Profile[], listing: Listing): [string, ...string[]] {
  const { ports, unnamed } = listing;
  const billable = ports.filter((port) => !unmeteredReason(port)).length;
  const reasons = profiles.flatMap((profile) =>
    Object.entries(UNMETERED).flatMap(([code, cause]) => {
      const some = ports.filter((port) => port.profile === profile && unmeteredReason(port) === code);
      const remedy = code === "no-counters" ? (profile.unmetered ?? OTHER_SOURCES) : REPORT_IT;
      return some.length > 0
        ? [`Unmetered: ${counted(some.length, "port")} (${example(some)}), because ${cause}. ${remedy}.`]
        : [];
    }),
  );
  if (unnamed > 0) {
    reasons.push(
      `Unmetered and not listed: ${counted(unnamed, "row")} whose name could not be read. Try again. ${REPORT_IT}.`,
    );
  }
  const others = groupDigits(ports.length + unnamed - billable);
  return [`${counted(billable, "port")} can be billed, and ${others} cannot.`, ...reasons, ...missingOnts(listing)];
}

function missingOnts({ ports, isFiltered }: Listing): string[] {
  const pons = ports.filter(({ role }) => role === "pon").length;
  if (pons === 0 || isFiltered || ports.some(({ role }) => role === "ont")) return [];
  return [
    `No ONT or ONU was found behind its ${counted(pons, "PON port")}. A PON port's counters cover all of its subscribers, so none of them can be billed. If ONTs are in service, check what the device's credentials may see, write a profile for its ONT table, or use the \`radius\` setting.`,
  ];
}

export function warningsOf(profiles: Profile[], { ports, internal }: Listing): string[] {
  const concerns: [string, (port: FoundPort) => boolean][] = [
    ["Ports with only 32-bit counters, which are read more often when fast", ({ bits }) => bits === 32],
    [
      "Subscribers' ports that are up but have counted nothing, so that their counters may not work",
      (port) =>
        port.status === "up" &&
        (port.role === "ont" || !!port.downSyncBps) &&
        port.downOctets === 0n &&
        port.upOctets === 0n,
    ],
    [
      "Ports named by their index, which a restart may change",
      ({ port, index, bits }) => bits !== null && (port === index || port === `index ${index}`),
    ],
    [
      "Ports that had another name in an earlier release, under which their lines are still metered",
      ({ formerName, bits }) => bits !== null && formerName !== null,
    ],
  ];
  const counts = concerns.map(([concern, applies]) => [concern, ports.filter(applies).length] as const);
  return [
    ...profiles.flatMap(profileWarnings),
    ...[
      ...counts,
      ["VLANs, bridges and other internal interfaces without counters, which are not listed", internal] as const,
    ]
      .filter(([, count]) => count > 0)
      .map(([concern, count]) => `${concern}: ${groupDigits(count)}.`),
  ];
}

function profileWarnings({ name, verified, evidence, layer }: Profile): string[] {
  const unverified = `The ${name} profile is unverified. Its evidence: ${evidence} Compare a known download with its counters before billing on them.`;
  const cells = `The ${name} profile counts ATM cells, which come to about 13% more than the packets in them.`;
  return [...(verified ? [] : [unverified]), ...(layer === "atm" ? [cells] : [])];
}
