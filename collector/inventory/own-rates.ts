// Changes to a line's own monthly charge, which the carrier may reserve for its billing staff.
import { type Problem, quote } from "../../common/failure.ts";
import { Exact } from "../../common/units.ts";
import { maySetCharges } from "../rules/access.ts";
import type { Day } from "../rules/calendar.ts";
import type { Line, LineSpan } from "../rules/facts.ts";
import { spanNearest, spanOn } from "../rules/service.ts";
import type { Site } from "../site/site.ts";

/** The first day on which `after` has another monthly charge than `before`. A line's new days count as keeping its nearest one. */
export function chargeSetFrom(before: Line | undefined, after: Line): Day | undefined {
  const starts = [...(before?.spans ?? []), ...after.spans].map(({ start }) => start).sort();
  return starts.find((day) => {
    const [was, is] = [before && spanNearest(before, day), spanOn(after, day)];
    return is !== undefined && is.monthlyCharge?.toString() !== was?.monthlyCharge?.toString();
  });
}

/** `role` is undefined for a command, whose user can edit the settings anyway. */
export function ownRateProblems(
  { settings }: Site,
  before: Line | undefined,
  after: Line,
  role: string | undefined,
): Problem[] {
  if (role === undefined || maySetCharges(role, settings.billing.monthly_charge_set_by)) return [];
  const day = chargeSetFrom(before, after);
  if (day === undefined) return [];
  const cause = `this sets the monthly charge of line ${quote(after.id)} from ${day}, which the role ${role} may not do`;
  return [{ cause, remedy: "Leave the charge as it is, and ask billing to set it" }];
}

type AuditedLine = Omit<Line, "spans"> & {
  spans: (Omit<LineSpan, "monthlyCharge"> & { monthlyCharge: string | null })[];
};

/** Reads the `before` or `after` of a line's audit entry. */
export function lineFromAudit(value: unknown): Line | undefined {
  if (!value) return undefined;
  const line = value as AuditedLine;
  return {
    ...line,
    spans: line.spans.map((span) => ({
      ...span,
      monthlyCharge: span.monthlyCharge === null ? null : new Exact(span.monthlyCharge),
    })),
  };
}
