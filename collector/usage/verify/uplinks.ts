// Compares the sum of a device's ports with the uplink that carries them. This is the site's own audit of its meter.
import { quote } from "../../../common/failure.ts";
import { formatSize } from "../../../common/units.ts";
import { portsMatching } from "../../ledger/ports.ts";
import { counted } from "../../rules/wording.ts";
import { acceptCommand } from "./commands.ts";
import { type Finding, findingOn, type Subject } from "./subject.ts";

export interface UplinkAudit {
  device: string;
  /** Several where a group of links shares the load. */
  uplinks: string[];
  carries: string;
  ports: string[];
  /** The days on which the uplink was metered for as long as the ports were. Only those are compared. */
  days: number;
  /** Both directions together, because an uplink's two counters face the other way from a subscriber port's. */
  portBytes: bigint;
  uplinkBytes: bigint;
  /** `portBytes` over `uplinkBytes`, to three places. Null when there is nothing to compare. */
  ratio: number | null;
  tolerancePercent: number;
}

/** Management traffic can make a difference of this size. */
const MIN_DIFFERENCE_BYTES = 1_000_000_000n;

export function uplinkAudits({ site, device, deviceId, meters, usage }: Subject): UplinkAudit[] {
  const own = site.settings.uplinks.filter((uplink) => uplink.device === device);
  const byDay = (names: string[]) => {
    const days = new Map<number, { bytes: bigint; ms: number[] }>();
    for (const [, itsDays] of usage.daily(names.flatMap((name) => meters.get(name) ?? []))) {
      for (const { day, down, up, longerMs } of itsDays) {
        const sum = days.get(day) ?? { bytes: 0n, ms: [] };
        sum.bytes += down + up;
        sum.ms.push(longerMs);
        days.set(day, sum);
      }
    }
    return days;
  };

  return [...new Set(own.map(({ carries }) => carries))].map((carries) => {
    const group = own.filter((uplink) => uplink.carries === carries);
    const uplinks = [...new Set(group.map(({ port }) => port))];
    const ports = portsMatching(site.ledger, deviceId ?? 0, carries).filter(
      (name) => !own.some(({ port }) => port === name),
    );
    const [carried, audit] = [byDay(ports), { days: 0, portBytes: 0n, uplinkBytes: 0n }];
    for (const [day, { bytes, ms }] of byDay(uplinks)) {
      const theirs = carried.get(day);
      const portsMs = theirs?.ms.reduce((a, b) => Math.max(a, b)) ?? 0;
      if (!theirs || ms.length < uplinks.length || ms.some((each) => Math.abs(each - portsMs) > 0.02 * portsMs))
        continue;
      audit.days++;
      audit.portBytes += theirs.bytes;
      audit.uplinkBytes += bytes;
    }
    const ratio = audit.uplinkBytes > 0n ? Number((audit.portBytes * 1000n) / audit.uplinkBytes) / 1000 : null;
    const tolerancePercent = Math.max(...group.map((uplink) => uplink.tolerance_percent));
    return { device, uplinks, carries, ports, ...audit, ratio, tolerancePercent };
  });
}

export function describeAudit({ device, uplinks, ports, days, portBytes, uplinkBytes, ratio }: UplinkAudit): string {
  const uplink = `uplink ${uplinks.map(quote).join(" and ")} of ${quote(device)}`;
  if (ratio === null) return `There is no traffic on ${uplink} to compare with its ${counted(ports.length, "port")}`;
  return `Over ${counted(days, "day")}, ${counted(ports.length, "port")} added up to ${formatSize(portBytes)} and ${uplink} carried ${formatSize(uplinkBytes)}: a ratio of ${ratio.toFixed(3)}`;
}

export function* uplinkFindings(subject: Subject, audits: UplinkAudit[]): Generator<Finding> {
  for (const audit of audits) {
    const { ratio, portBytes, uplinkBytes, uplinks, ports } = audit;
    const difference = portBytes > uplinkBytes ? portBytes - uplinkBytes : uplinkBytes - portBytes;
    const missing = uplinks.find((name) => !subject.meters.has(name));
    if (subject.deviceId === undefined && subject.sold.size > 0) return;
    if (missing !== undefined || ports.length === 0 || (ratio === null && difference >= MIN_DIFFERENCE_BYTES)) {
      const cause =
        missing === undefined
          ? describeAudit(audit)
          : `Uplink ${quote(missing)} of ${quote(subject.device)} has never been read`;
      const remedy =
        "Correct device, port and carries under uplinks in the settings, and check that the device's ports setting includes the uplink";
      yield findingOn(
        subject,
        { kind: "uplink-unread", detail: `${cause}, so the lines cannot be checked against it`, remedy },
        [],
      );
    } else if (
      ratio !== null &&
      difference >= MIN_DIFFERENCE_BYTES &&
      Math.abs(ratio - 1) * 100 > audit.tolerancePercent
    ) {
      const advice =
        ratio > 1
          ? "The ports count bytes that the uplink never carried. Choose a profile that counts each byte once, and waive the overage meanwhile. If multicast or cell overhead explains it"
          : "The ports miss bytes, or carries leaves some ports out. Check the device's profile and the glob. If other traffic explains it";
      const remedy = `${advice}, raise the uplink's tolerance_percent or run ${acceptCommand(subject, "uplink-differs")}`;
      yield findingOn(subject, { kind: "uplink-differs", detail: describeAudit(audit), remedy }, ports);
    }
  }
}
