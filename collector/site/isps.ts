// The `isps` settings, and the terms and billing periods of each ISP.
import { z } from "zod";
import { Failure, type Problem, quote } from "../../common/failure.ts";
import { day, distinctIds, id, problem, text, whole } from "../../config/fields.ts";
import { agreementKeys, stagesOf, type Terms } from "../rules/agreement.ts";
import { addDays, dayAt } from "../rules/calendar.ts";
import { addPeriods, type BillDay, type Period, parsePeriodName, periodNamed, periodNameOn } from "../rules/periods.ts";
import { type Rulebook, rulebookOf } from "../rules/rulebook.ts";
import { ascendingBy } from "../rules/tariff.ts";
import { RULES_VERSION } from "../rules/versions.ts";
import { amendmentsSchema, shippedTariffs, type TariffSettings, tariffName, tariffReader } from "./tariffs.ts";

const change = z.strictObject({
  from: day,
  tariff: tariffName.optional(),
  bill_day: whole(1, 31).optional(),
  ...agreementKeys,
});

/** An ISP's billing settings. */
export const ispKeys = {
  id,
  name: text.optional(),
  tariff: tariffName,
  since: day.optional(),
  until: day.optional(),
  bill_day: whole(1, 31).default(1),
  ...agreementKeys,
  changes: z.array(change).superRefine(ascendingBy("from")).default([]),
};

/** Also runs on an ISP that has other errors, so a date that failed to parse may be any value here. */
function checkDateOrder({ since, until }: { since?: unknown; until?: unknown }, context: z.RefinementCtx): void {
  if (typeof since !== "string" || typeof until !== "string" || until >= since) return;
  context.addIssue(problem(`${until} is before since, ${since}`, "Give the agreement's last day", ["until"]));
}

/** The schema of the `isps` section, given the schema of one ISP. */
export function ispList<Entry extends z.ZodType<IspSettings>>(isp: Entry) {
  const checked = isp.superRefine(checkDateOrder, { when: ({ value }) => typeof value === "object" && value !== null });
  return z.array(checked).superRefine(distinctIds).default([]);
}

/** The top-level settings section that overrides tariff files. */
export const rulesSections = { tariffs: amendmentsSchema };

type IspSettings = z.output<z.ZodObject<typeof ispKeys>>;

export interface Isp {
  id: string;
  name: string;
  billDay: BillDay;
  /**
   * The terms stored when a period closes. They include every stage, since credits and minimum periods depend on other
   * periods.
   */
  terms: Terms;
}

/**
 * Builds an ISP from its terms. Given frozen terms, functions that take the ISP use those and not the current settings.
 */
export function ispFromTerms(terms: Terms): Isp {
  return { id: terms.isp, name: terms.name, billDay: terms.billDay, terms };
}

function agreementProblems({ stages }: Terms, place: string): Problem[] {
  const problems = new Map<string, Problem>();
  const add = (key: string, cause: string, remedy: string) =>
    problems.set(cause, { place: `${place}.${key}`, cause, remedy });
  for (const { tariff, agreement } of stages) {
    const offered = new Set(tariff.rates?.rows.flatMap((row) => Object.keys(row.monthly)));
    if (offered.size === 0 || offered.has(agreement.term) || agreement.rates) continue;
    const remedy = `Use one of ${[...offered].join(", ")}, or give the ISP its own rates`;
    add("term", `${agreement.tariff} has no ${agreement.term} term`, remedy);
  }
  for (const { tariff, agreement, interpretation } of stages) {
    if (!tariff.limits || tariff.limits.per_kbps || !interpretation.limit_per_kbps) continue;
    add("tariff", `limit_per_kbps is set, but ${agreement.tariff} has a fixed allowance`, "Remove limit_per_kbps");
  }
  const elements = new Set(stages.flatMap(({ tariff }) => Object.keys(tariff.elements ?? {})));
  for (const { tariff, agreement } of stages) {
    for (const name of Object.keys({ ...tariff.prices, ...agreement.prices })) {
      if (elements.has(name)) continue;
      const remedy = "Spell it as `linemeter prices` does, or remove its price";
      add(agreement.prices?.[name] ? "prices" : "tariff", `${agreement.tariff} has no element ${quote(name)}`, remedy);
    }
  }
  return [...problems.values()];
}

/** Reports `tariffs` entries that match no tariff. Ignoring a misspelled name would silently give wrong bills. */
function unusedAmendments(settings: TariffSettings & { isps: IspSettings[] }): Problem[] {
  const used = new Set(settings.isps.flatMap((isp) => [isp, ...isp.changes].map(({ tariff }) => tariff)));
  return Object.keys(settings.tariffs)
    .filter((name) => !used.has(name) && !shippedTariffs().includes(name))
    .map((name) => ({
      place: `${settings.file}: tariffs`,
      cause: `no ISP has the tariff ${quote(name)}`,
      remedy: "Spell it as the ISP's tariff key does, or remove it",
    }));
}

function billDayOf({ bill_day: first, changes: dated }: IspSettings): BillDay {
  const changes = dated.flatMap(({ from, bill_day: day }) => {
    if (day === undefined) return [];
    // Like any other change, a new bill day applies to the periods that begin on or after its date.
    return [{ from: addPeriods(periodNameOn(addDays(from, -1), day), 1), day }];
  });
  return changes.length === 0 ? first : { first, changes };
}

/** Reads the tariff files, and combines each ISP's agreement with its tariff. */
export function loadIsps(settings: TariffSettings & { timezone: string; isps: IspSettings[] }): Map<string, Isp> {
  const sourceOf = tariffReader(settings);
  // Copy only the billing keys. An ISP's settings can also hold secrets, which must never be stored with its terms.
  const all = settings.isps.map((isp): Terms => {
    const { tariff, term, volume, count_day, overage, rates, discount, monthly_minimum, installation } = isp;
    const agreed = { tariff, term, volume, count_day, overage, rates, discount, monthly_minimum, installation };
    const changes = isp.changes.map(({ bill_day: _, ...change }) => change);
    return {
      version: RULES_VERSION,
      isp: isp.id,
      name: isp.name ?? isp.id,
      zone: settings.timezone,
      billDay: billDayOf(isp),
      since: isp.since ?? null,
      until: isp.until ?? null,
      stages: stagesOf({ ...agreed, prices: isp.prices, interpretation: isp.interpretation, changes }, sourceOf),
    };
  });
  const problems = all.flatMap((terms, at) => agreementProblems(terms, `${settings.file}: isps[${at}]`));
  problems.push(...unusedAmendments(settings));
  if (problems.length > 0) throw new Failure(problems);
  return new Map(all.map((terms) => [terms.isp, ispFromTerms(terms)]));
}

/** Throws if `name` is not a valid period name. */
export function periodOf(site: { zone: string }, isp: Isp, name: string): Period {
  return periodNamed(parsePeriodName(name), isp.billDay, site.zone);
}

export function periodAt(site: { zone: string }, isp: Isp, timeMs: number): Period {
  return periodNamed(periodNameOn(dayAt(timeMs, site.zone), isp.billDay), isp.billDay, site.zone);
}

export function periodOrCurrent(site: { zone: string }, isp: Isp, name: string | undefined, nowMs: number): Period {
  return name === undefined ? periodAt(site, isp, nowMs) : periodOf(site, isp, name);
}

/** The tariff and agreement that apply to a period, in the form that collector/rules takes. */
export function rulebookFor(isp: Isp, period: Period): Rulebook {
  return rulebookOf(isp.terms, period.name);
}
