// Versions of the rules. A closed period is corrected by the version that closed it, so that an upgrade moves no money.
import { type Stage, stageOn, type Terms } from "./agreement.ts";
import type { Interpretation } from "./interpretation.ts";

/** Raise this whenever a change to the rules could give a closed period another amount, and keep the old result here. */
export const RULES_VERSION = 2;

/** The answers that version 1 gave to questions which had no setting then. */
export const VERSION_1_ANSWERS = {
  volume_lowered: "free",
  commitment_on: "first-day",
  short_line: "each-count",
  uneven_charge: "one-month",
  uneven_limit: "one-month",
  credit_remainder: "one",
  credit_most_in: "period",
  credit_force_majeure: false,
  credit_incidents_from: "detection",
} satisfies Partial<Interpretation>;

function mapStages(
  { stages: [first, ...later] }: Terms,
  map: (stage: Stage, before?: Stage) => Stage,
): Terms["stages"] {
  return [map(first), ...later.map((stage, at) => map(stage, later[at - 1] ?? first))];
}

/** Reads stored terms of any version, in a form for which today's code gives that version's amounts. */
export function parseFrozenTerms(json: string): Terms {
  const terms: Terms = { version: 1, ...JSON.parse(json) };
  if (terms.version > 1) return terms;
  const stages = mapStages(terms, (stage, before) => ({
    ...stage,
    interpretation: { ...stage.interpretation, ...VERSION_1_ANSWERS },
    signsTerm: before !== undefined && stage.agreement.term !== before.agreement.term,
  }));
  return { ...terms, stages };
}

/** Frozen terms under today's rules. Only what their version could not store is taken from `current`. */
export function underCurrentRules(frozen: Terms, current: Terms): Terms {
  if (frozen.version >= RULES_VERSION) return frozen;
  const stages = mapStages(frozen, (stage) => {
    const today = stage.from === null ? current.stages[0] : stageOn(current, stage.from);
    const answers = Object.entries(today.interpretation).filter(([key]) => key in VERSION_1_ANSWERS);
    const { credits } = stage.tariff;
    const deducted = today.agreement.tariff === stage.agreement.tariff ? today.tariff.credits?.deducted : undefined;
    return {
      ...stage,
      tariff: { ...stage.tariff, credits: credits && { ...credits, deducted } },
      interpretation: { ...stage.interpretation, ...Object.fromEntries(answers) },
      signsTerm: stage.signsTerm || (today.from === stage.from && today.signsTerm),
    };
  });
  return { ...frozen, version: RULES_VERSION, stages };
}
