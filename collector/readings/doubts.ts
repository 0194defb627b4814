import { portDoubts, type RecordedDoubt } from "../ledger/doubts.ts";
import type { Days } from "../ledger/line-days.ts";
import type { PortName } from "../ledger/ports.ts";
import type { Line } from "../rules/facts.ts";
import type { Site } from "../site/site.ts";
import { portAssignments } from "./port-assignments.ts";
import { unrecordedGaps } from "./radius/sessions.ts";

export type LineDoubt = RecordedDoubt & PortName;

/** The doubts on a line's ports while it held them, oldest first. */
export function lineDoubts(site: Site, line: Line, days: Days): LineDoubt[] {
  return portAssignments(site, line, days).flatMap((assignment) => {
    const { key, device, port, fromMs, toMs } = assignment;
    const recorded = key ? portDoubts(site.ledger, key.portId, fromMs, toMs) : [];
    return [...recorded, ...unrecordedGaps(site, assignment)].map((doubt) => ({
      ...doubt,
      device,
      port,
      fromMs: Math.max(doubt.fromMs, fromMs),
      toMs: Math.min(doubt.toMs, toMs),
    }));
  });
}
