// Settings under which enforcement would never act.
import type { Checked } from "../../config/check.ts";
import { type Problem, quote } from "../../config/failure.ts";
import type { CollectorSettings } from "../settings.ts";
import type { Site } from "../site.ts";
import { brakeOf } from "./brake.ts";
import { type Policy, policiesOf } from "./policy.ts";

function idleness(settings: CollectorSettings, { isp, kind, mode, ceiling, book }: Policy): Problem[] {
  const notices = settings.isps.find(({ id }) => id === isp.id)?.notices;
  const thresholds = notices?.thresholds ?? settings.notices.thresholds;
  const restricts = kind === "restriction";
  const faults: [boolean, string, string][] = [
    [!book.limits, "has a tariff with no transfer limit", "Set its overage to charge"],
    [mode === "dry-run", "is enforced only as a dry run", "Set enforcement.mode when the dry run looks right"],
    [!restricts && !ceiling, "has no spending ceiling, so nothing is ordered", "Set its enforcement.ceiling"],
    [
      restricts && !notices?.webhook && !notices?.email.length,
      "gets no notices, so no grace time begins",
      "Give it notices.email or notices.webhook",
    ],
    [
      restricts && thresholds.every((percent) => percent < 100),
      "is not told when a line reaches its limit, so no grace time begins",
      "Add 100 to its thresholds",
    ],
  ];
  return faults.flatMap(([applies, cause, remedy]) =>
    applies ? [{ cause: `ISP ${quote(isp.id)} ${cause}`, remedy }] : [],
  );
}

export function checkEnforcement(site: Site<CollectorSettings>, nowMs: number): Checked {
  const policies = policiesOf(site, nowMs);
  const warnings = policies.flatMap((policy) => idleness(site.settings, policy));
  const brake = brakeOf(site);
  if (brake) warnings.push({ cause: `the brake is on: ${brake.reason}`, remedy: "See `linemeter enforcement status`" });
  const summary = policies.map(({ isp, book, mode }) => `${isp.id}: ${book.agreement.overage}, ${mode}`).join("; ");
  return { summary: summary || "off", warnings };
}
