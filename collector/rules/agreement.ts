// Combines an ISP's agreement with its tariff, as a list of dated stages.
import { z } from "zod";
import { speed, whole } from "../../config/fields.ts";
import type { Day } from "./calendar.ts";
import { NO_TERM, percent, price, term } from "./figures.ts";
import { DEFAULT_INTERPRETATION, type Interpretation, interpretationSchema } from "./interpretation.ts";
import type { BillDay } from "./periods.ts";
import { type Amendment, ascendingBy, elementPrices, type Tariff, type TariffFile } from "./tariff.ts";

const rates = z.array(z.strictObject({ up_to: speed, monthly: price })).superRefine(ascendingBy("up_to"));

/** The agreement's settings. Each may also appear in a dated entry under `changes`. */
export const agreementKeys = {
  term: term.optional(),
  volume: whole(0, 100_000_000).optional(),
  count_day: whole(1, 31).optional(),
  overage: z.enum(["charge", "waive", "order", "restrict"]).optional(),
  rates: rates.optional(),
  discount: percent.optional(),
  monthly_minimum: price.optional(),
  installation: price.optional(),
  prices: elementPrices.optional(),
  interpretation: interpretationSchema.optional(),
};

type AgreementKeys = z.output<z.ZodObject<typeof agreementKeys>>;
type Defaulted = "term" | "volume" | "count_day" | "overage";

export type Agreement = Omit<AgreementKeys, "interpretation"> &
  Required<Pick<AgreementKeys, Defaulted>> & { tariff: string };

/** The tariff and agreement in force from one day until the next stage begins. */
export interface Stage {
  /** Null for the first stage. */
  from: Day | null;
  tariff: Tariff;
  agreement: Agreement;
  interpretation: Interpretation;
  /** A regulator ordered the revision that begins this stage. */
  byRegulator: boolean;
  /** The change that begins this stage states a term, which starts on `from` even if its length is the same. */
  signsTerm: boolean;
}

/** Everything that the rules need about an ISP, apart from ledger data. It is stored as JSON when a period closes. */
export interface Terms {
  /** The version of the rules that these terms are billed by. See versions.ts. */
  version: number;
  isp: string;
  name: string;
  zone: string;
  billDay: BillDay;
  since: Day | null;
  until: Day | null;
  /** In date order. */
  stages: [Stage, ...Stage[]];
}

/** A tariff file, with any overrides from the site's settings. */
export interface TariffSource {
  file: TariffFile;
  amendment?: Amendment;
}

interface DatedAgreement extends AgreementKeys {
  tariff: string;
  changes: (AgreementKeys & { from: Day; tariff?: string })[];
}

/** The tariff's name as ISPs see it. A custom tariff's folder is removed, to keep server paths private. */
export function tariffName({ tariff }: Agreement): string {
  return tariff.replace(/^.*[/\\]|\.ya?ml$/g, "");
}

/** Later layers override earlier ones. A key left empty in YAML is undefined, and overrides nothing. */
function overlay<Whole extends object>(base: Whole, layers: (Partial<Whole> | undefined)[]): Whole {
  const given = layers.flatMap((layer) => Object.entries(layer ?? {})).filter(([, value]) => value !== undefined);
  return { ...base, ...Object.fromEntries(given) };
}

function stageFrom(from: Day | null, dated: DatedAgreement, sourceOf: (tariff: string) => TariffSource): Stage {
  const begun = (change: { from: Day }) => from !== null && change.from <= from;
  const { changes, ...first } = dated;
  const agreed = [first, ...changes.filter(begun).map(({ from: _, ...keys }) => keys)];
  const agreement = overlay<Agreement>(
    { tariff: first.tariff, term: NO_TERM, volume: 0, count_day: 31, overage: "charge" },
    agreed.map(({ interpretation: _, ...keys }) => keys),
  );
  const { file, amendment } = sourceOf(agreement.tariff);
  const { revisions: filed, interpretation: printedInterpretation, ...printed } = file;
  const { revisions: added = [], ...amended } = amendment ?? {};
  const revisions = [...filed, ...added].filter(begun).sort((a, b) => a.from.localeCompare(b.from));
  const layers = [amended, ...revisions.map(({ from: _, by_regulator: __, ...sections }) => sections)];
  return {
    from,
    agreement,
    tariff: overlay<Tariff>(
      printed,
      layers.map(({ interpretation: _, ...sections }: Partial<TariffFile>) => sections),
    ),
    interpretation: overlay(DEFAULT_INTERPRETATION, [
      printedInterpretation,
      ...[...filed.filter(begun), amendment, ...added.filter(begun), ...agreed].map((layer) => layer?.interpretation),
    ]),
    byRegulator: revisions.some((revision) => revision.from === from && revision.by_regulator),
    signsTerm: changes.some((change) => change.from === from && change.term !== undefined),
  };
}

/** A new stage begins at each change of the agreement, and at each revision of a tariff that the agreement uses. */
export function stagesOf(dated: DatedAgreement, sourceOf: (tariff: string) => TariffSource): Terms["stages"] {
  const sources = [dated, ...dated.changes].flatMap(({ tariff }) => (tariff ? [sourceOf(tariff)] : []));
  const revisions = sources.flatMap(({ file, amendment }) => [...file.revisions, ...(amendment?.revisions ?? [])]);
  const days = [...new Set([...dated.changes, ...revisions].map((change) => change.from))].sort();
  return [stageFrom(null, dated, sourceOf), ...days.map((day) => stageFrom(day, dated, sourceOf))];
}

export function stageOn({ stages }: Terms, day: Day): Stage {
  return stages.findLast((stage) => stage.from !== null && stage.from <= day) ?? stages[0];
}
