// Warns of settings under which enforcement would never act.
import type { Checked } from "../../common/check.ts";
import { type Problem, quote } from "../../common/failure.ts";
import { type NoticeSite, recipientsOf, warningsFor } from "../notices/audience.ts";
import { brakeOf } from "./brake.ts";
import { type Policy, policiesOf } from "./policy.ts";

function policyWarnings(site: NoticeSite, { isp, kind, mode, ceiling, book }: Policy): Problem[] {
  const restricts = kind === "restriction";
  const faults: [boolean, string, string][] = [
    [!book.limits, "has a tariff with no transfer limit", "Set its overage to charge"],
    [
      mode === "dry-run",
      "is enforced only as a dry run",
      "Set enforcement.mode when the dry run looks right, and end any trial",
    ],
    [!restricts && !ceiling, "has no spending ceiling, so nothing is ordered", "Set its enforcement.ceiling"],
    [
      restricts && recipientsOf(site, isp.id).length === 0,
      "gets no notices, so no grace time begins",
      "Give it notices.webhook, or notices.email and a mail server",
    ],
    [
      restricts && warningsFor(site, isp.id).thresholds.every((percent) => percent < 100),
      "is not told when a line reaches its limit, so no grace time begins",
      "Add 100 to its thresholds",
    ],
  ];
  return faults.flatMap(([applies, cause, remedy]) =>
    applies ? [{ cause: `ISP ${quote(isp.id)} ${cause}`, remedy }] : [],
  );
}

export function checkEnforcement(site: NoticeSite, nowMs: number): Checked {
  const policies = policiesOf(site, nowMs);
  const warnings = policies.flatMap((policy) => policyWarnings(site, policy));
  const brake = brakeOf(site);
  if (brake) warnings.push({ cause: `the brake is on: ${brake.reason}`, remedy: "See `linemeter enforcement status`" });
  const summary = policies.map(({ isp, book, mode }) => `${isp.id}: ${book.agreement.overage}, ${mode}`).join("; ");
  return { summary: summary || "off", warnings };
}
