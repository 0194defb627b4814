// Maintenance windows. Some tariffs give no credit for maintenance, so a window cannot be entered for past time.

import { isDeepStrictEqual } from "node:util";
import { Failure, quote } from "../../../common/failure.ts";
import { MINUTE_MS } from "../../../common/units.ts";
import { type Author, audit } from "../../ledger/audit.ts";
import { deleteWindow, findWindow, type MaintenanceWindow, putWindow } from "../../ledger/maintenance.ts";
import { knownDevices } from "../../ledger/pages.ts";
import type { Site } from "../../site/site.ts";

const GRACE_MS = 5 * MINUTE_MS;

/** Adds a window, or changes the one with its id. */
export function planMaintenance({ ledger }: Site, window: MaintenanceWindow, author: Author): void {
  const { id, device, fromMs, untilMs, reason } = window;
  const refuse = (cause: string, remedy: string) => new Failure({ place: `maintenance ${quote(id)}`, cause, remedy });
  ledger.write(() => {
    const before = findWindow(ledger, id);
    if (isDeepStrictEqual(before, { id, device, fromMs, untilMs, reason })) return;
    if (reason.trim() === "") throw refuse("it has no reason", "Say what the work is");
    if (untilMs <= fromMs) throw refuse("it ends before it begins", "Correct the times");
    if (!knownDevices(ledger).includes(device)) {
      throw refuse(`no line or reading names the device ${quote(device)}`, "Check its id");
    }
    // Work that is under way may be given a new end.
    const coveredFromMs = before?.device === device && before.fromMs === fromMs ? before.untilMs : fromMs;
    if (coveredFromMs < Math.min(untilMs, author.nowMs - GRACE_MS)) {
      throw refuse(
        "it would cover time that has passed",
        "Enter windows ahead; for past work, report the outage with the cause maintenance",
      );
    }
    putWindow(ledger, { id, device, fromMs, untilMs, reason });
    audit(ledger, author, {
      action: `maintenance.${before ? "changed" : "added"}`,
      subject: id,
      before,
      after: window,
    });
  });
}

export function cancelMaintenance({ ledger }: Site, id: string, author: Author): void {
  ledger.write(() => {
    const before = findWindow(ledger, id);
    if (!before) {
      throw new Failure(
        { cause: `there is no maintenance ${quote(id)}`, remedy: "`linemeter maintenance list` shows them" },
        "missing",
      );
    }
    deleteWindow(ledger, id);
    audit(ledger, author, { action: "maintenance.withdrawn", subject: id, before });
  });
}
