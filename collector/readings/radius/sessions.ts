// The sessions behind a port's bytes, for `explain` and `verify`.
import { isSilent } from "../../../agent/protocol.ts";
import type { RecordedDoubt } from "../../ledger/doubts.ts";
import { portRecords } from "../../ledger/radius-records.ts";
import { findSource, lastRestartMs, type RadiusSource } from "../../ledger/radius-sources.ts";
import { sessionMeter } from "../../ledger/session-meters.ts";
import { type Added, type MeterOutput, NO_OUTPUT } from "../../metering/port.ts";
import { isOpen, NO_STOP, type Session } from "../../metering/sessions.ts";
import { dayNumberAt } from "../../rules/calendar.ts";
import type { Site } from "../../site/site.ts";
import type { AssignedPort } from "../port-assignments.ts";
import { replayRecords } from "./replay.ts";

export type SessionEnd = "open" | "stopped" | "no-stop" | "nas-restarted";

/** `down` and `up` are the bytes that it added to the days asked for. */
export interface CountedSession extends Added {
  session: Session;
  end: SessionEnd;
  records: number;
}

function endOf({ ledger }: Site, source: RadiusSource, session: Session): SessionEnd {
  if (session.state === "stopped") return "stopped";
  if (!isOpen(session)) return "no-stop";
  if (lastRestartMs(ledger, source.deviceId, session.nas) > session.timeMs) return "nas-restarted";
  return isSilent(session.intervalMs, (source.lastMs ?? 0) - session.timeMs) ? "no-stop" : "open";
}

/** The sessions with records or bytes between two midnights, in order of their first record. */
export function portSessions(
  site: Site,
  source: RadiusSource,
  port: { id: number; name: string },
  fromMs: number,
  toMs: number,
): CountedSession[] {
  const [first, last] = [dayNumberAt(fromMs, site.zone), dayNumberAt(toMs - 1, site.zone)];
  const found = new Map<Session, Added & { records: number }>();
  let added = { down: 0n, up: 0n };
  const output: MeterOutput = {
    ...NO_OUTPUT,
    usage(_, day, direction, bytes) {
      if (day >= first && day <= last) added[direction] += bytes;
    },
  };
  replayRecords(site, source, port, portRecords(site.ledger, port.id), output, ({ timeMs }, { session }) => {
    const isWithin = timeMs >= fromMs && timeMs < toMs;
    if (!isWithin && added.down === 0n && added.up === 0n) return;
    const { down = 0n, up = 0n, records = 0 } = found.get(session) ?? {};
    found.set(session, { down: down + added.down, up: up + added.up, records: records + Number(isWithin) });
    added = { down: 0n, up: 0n };
  });
  return [...found].map(([session, sums]) => ({ session, end: endOf(site, source, session), ...sums }));
}

/** The meter notes a missing Stop at the port's next record. These are the ones that no record has followed yet. */
export function unrecordedGaps(site: Site, { device, key, fromMs, toMs }: AssignedPort): RecordedDoubt[] {
  const source = findSource(site.ledger, device);
  if (!source || !key) return [];
  return sessionMeter(site.ledger, key.portId).sessions.flatMap((session) => {
    const { timeMs, intervalMs } = session;
    if (!isOpen(session) || endOf(site, source, session) === "open" || timeMs < fromMs || timeMs >= toMs) return [];
    const endMs = Math.min(timeMs + intervalMs, source.lastMs ?? timeMs);
    return [{ ...NO_STOP, direction: null, fromMs: timeMs, toMs: endMs, times: 1 }];
  });
}
