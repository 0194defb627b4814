// Finds a device whose uptime runs at the wrong rate, or whose agent's clock is off.
import { quote } from "../../../common/failure.ts";
import { DAY_MS, MINUTE_MS } from "../../../common/units.ts";
import { agentsPolling } from "../../ledger/agents.ts";
import type { RawReading } from "../../ledger/readings-format.ts";
import { rebooted, uptimeAheadMs } from "../../metering/uptime.ts";
import { describeSkew } from "../../rules/wording.ts";
import { acceptCommand } from "./commands.ts";
import { type Finding, findingOn, type Subject } from "./subject.ts";

const MAX_SKEW_MS = MINUTE_MS;
/** Long enough that an uptime which the device caches still shows its true rate. */
const RATE_OVER_MS = 180 * MINUTE_MS;
const MAX_RATE_ERROR = 0.1;

export function* clockFindings(subject: Subject): Generator<Finding> {
  const { site, device, period, nowMs, soldMeters, readingsOf } = subject;
  for (const { name, clockSkewMs, seenMs } of nowMs < period.endMs ? agentsPolling(site.ledger, device) : []) {
    if (Math.abs(clockSkewMs) <= MAX_SKEW_MS || seenMs < period.startMs) continue;
    const detail = `The clock of agent ${quote(name)}, which polls ${quote(device)}, is ${describeSkew(clockSkewMs)}`;
    yield findingOn(subject, { kind: "agent-clock", detail, remedy: "Set both clocks by NTP" });
  }

  const [port] = soldMeters;
  const endMs = Math.min(period.endMs, (port?.seen?.timeMs ?? 0) + 1);
  const rate = port && uptimeRate(readingsOf(port.id, Math.max(period.startMs, endMs - DAY_MS), endMs));
  if (rate === undefined || Math.abs(rate - 1) <= MAX_RATE_ERROR) return;
  yield findingOn(subject, {
    kind: "device-clock",
    detail: `The uptime of ${quote(device)} runs at ${rate.toFixed(2)} times the rate of its agent's clock, so a reboot or a replaced unit can be misjudged`,
    remedy: `Check the agent's clock and the device's firmware. If the device is known for it, run ${acceptCommand(subject, "device-clock")}`,
  });
}

/** The median is taken, so that one jump or reboot does not count. */
function uptimeRate(readings: RawReading[]): number | undefined {
  const rates: number[] = [];
  let [from, before]: (RawReading | undefined)[] = [];
  for (const raw of readings) {
    if (!from || (before && (rebooted(before, raw) || (raw.uptimeTicks ?? 0) < (before.uptimeTicks ?? 0)))) from = raw;
    before = raw;
    const passedMs = raw.timeMs - from.timeMs;
    if (passedMs < RATE_OVER_MS) continue;
    const aheadMs = uptimeAheadMs(from, raw);
    if (aheadMs !== null) rates.push(1 + aheadMs / passedMs);
    from = raw;
  }
  return rates.length < 3 ? undefined : rates.sort((a, b) => a - b)[rates.length >> 1];
}
