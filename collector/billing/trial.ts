// Prices a period under another tariff or another reading, and stores nothing.
import type { Decimal } from "decimal.js";
import { Failure, quote } from "../../common/failure.ts";
import { Exact } from "../../common/units.ts";
import { portIdsOfIsp, portRecord } from "../ledger/ports.ts";
import { stageOn, stagesOf, type TariffSource, type Terms } from "../rules/agreement.ts";
import type { Day } from "../rules/calendar.ts";
import type { PeriodName } from "../rules/facts.ts";
import { type Interpretation, interpretationSchema } from "../rules/interpretation.ts";
import { RECORD_KINDS, type RecordKind } from "../rules/record.ts";
import { rulebookOf } from "../rules/rulebook.ts";
import { type Isp, periodOf } from "../site/isps.ts";
import { ispNamed, type Site } from "../site/site.ts";
import { shippedTariffs, tariffReader } from "../site/tariffs.ts";
import { ownRecords } from "./compute.ts";
import { ispBilledIn } from "./frozen-terms.ts";
import { inSlices, type Snapshot } from "./snapshot.ts";

export interface Trial {
  period: PeriodName;
  isp?: string;
  /** A shipped tariff's name, or the path of a file. */
  tariff?: string;
  /** Answers to open questions, each as `key=value`. */
  interpretation?: string[];
}

export interface TrialRow {
  isp: string;
  kind: RecordKind | "total";
  current: Decimal;
  tried: Decimal;
  difference: Decimal;
}

export interface TrialResult {
  rows: TrialRow[];
  /** The ISPs that could not be priced, and why. */
  unpriced: { isp: string; failure: Failure }[];
}

/** The shipped tariffs, and the files that the settings name. */
export function knownTariffs({ isps }: Site): string[] {
  const named = [...isps.values()].flatMap(({ terms }) => terms.stages.map(({ agreement }) => agreement.tariff));
  return [...new Set([...shippedTariffs(), ...named])];
}

function readAnswers(pairs: string[]): Partial<Interpretation> {
  const keys = Object.keys(interpretationSchema.shape);
  const answers = pairs.map((pair) => {
    const [, key = "", value] = /^\s*(\w+)\s*=\s*(.*)$/.exec(pair) ?? [];
    if (!keys.includes(key)) {
      const remedy = `Write key=value, as in "block_size=1 GB". The keys are ${keys.join(", ")}`;
      throw new Failure({ cause: `${quote(pair)} answers no open question`, remedy });
    }
    const { data, error } = interpretationSchema.safeParse({ [key]: value });
    if (data) return data;
    const remedy = "See its alternatives under Interpretation in the manual's page on tariffs";
    throw new Failure({ place: key, cause: error.issues[0]?.message ?? "this is not valid", remedy });
  });
  return Object.assign({}, ...answers);
}

/** The ISP keeps its agreement and its own answers. The tariff brings its own revisions and default answers. */
function underTariff({ settings }: Site, { id, terms }: Isp, tariff: string, source: TariffSource): Terms {
  const { interpretation, changes = [] } = settings.isps.find((isp) => isp.id === id) ?? {};
  const answers = changes.map((change) => ({ from: change.from, interpretation: change.interpretation }));
  const other = { ...terms, stages: stagesOf({ tariff, interpretation, changes: answers }, () => source) };
  const combined = (from: Day | null) => {
    const [agreed, filed] =
      from === null ? [terms.stages[0], other.stages[0]] : [stageOn(terms, from), stageOn(other, from)];
    return {
      ...filed,
      from,
      agreement: { ...agreed.agreement, tariff },
      signsTerm: agreed.signsTerm && agreed.from === from,
      byRegulator: filed.byRegulator && filed.from === from,
    };
  };
  const days = new Set([...terms.stages, ...other.stages].flatMap(({ from }) => from ?? []));
  return { ...terms, stages: [combined(null), ...[...days].sort().map(combined)] };
}

function withAnswers(terms: Terms, answers: Partial<Interpretation>): Terms {
  const [first, ...later] = terms.stages;
  const answered = (stage: typeof first) => ({ ...stage, interpretation: { ...stage.interpretation, ...answers } });
  return { ...terms, stages: [answered(first), ...later.map(answered)] };
}

async function amountsByKind(snapshot: Snapshot, isp: Isp, name: PeriodName): Promise<Map<RecordKind, Decimal>> {
  const sums = new Map<RecordKind, Decimal>();
  for await (const slice of inSlices(snapshot, ownRecords(snapshot, isp, periodOf(snapshot, isp, name)))) {
    for (const { kind, amount } of slice.flatMap(({ records }) => records))
      sums.set(kind, amount.plus(sums.get(kind) ?? 0));
  }
  return sums;
}

/** Old readings are kept only for ISPs that are billed by percentile already. Without them, a trial would come out too low. */
function checkSamplesKept(snapshot: Snapshot, isp: Isp, tried: Terms, name: PeriodName): void {
  if (!rulebookOf(tried, name).tariff.percentile) return;
  const { startMs } = periodOf(snapshot, isp, name);
  const isPruned = (portId: number) => (portRecord(snapshot.ledger, portId).prunedMs ?? 0) > startMs;
  if (!portIdsOfIsp(snapshot.ledger, isp.id).some(isPruned)) return;
  const cause = `some raw readings of ${name} have been deleted, so its percentiles cannot be worked out`;
  throw new Failure({ cause, remedy: "Try a period within retention.readings" });
}

/** Both sides are calculated from today's ledger, so that late data does not show as a difference. */
export async function tryTerms(snapshot: Snapshot, trial: Trial): Promise<TrialResult> {
  const { period, tariff, interpretation = [] } = trial;
  if (tariff === undefined && interpretation.length === 0) {
    throw new Failure({ cause: "there is nothing to try", remedy: "Give a tariff, an interpretation or both" });
  }
  const answers = readAnswers(interpretation);
  const source = tariff === undefined ? undefined : tariffReader(snapshot.settings, "Check the tariff's path")(tariff);
  const result: TrialResult = { rows: [], unpriced: [] };
  for (const id of trial.isp === undefined ? snapshot.isps.keys() : [ispNamed(snapshot, trial.isp).id]) {
    const isp = ispBilledIn(snapshot, id, period);
    const terms = withAnswers(tariff && source ? underTariff(snapshot, isp, tariff, source) : isp.terms, answers);
    try {
      checkSamplesKept(snapshot, isp, terms, period);
      const current = await amountsByKind(snapshot, isp, period);
      const tried = await amountsByKind(snapshot, { ...isp, terms }, period);
      const rows = RECORD_KINDS.map((kind) => ({
        isp: id,
        kind,
        current: new Exact(current.get(kind) ?? 0),
        tried: new Exact(tried.get(kind) ?? 0),
      })).filter((row) => !row.current.isZero() || !row.tried.isZero());
      const total = { current: Exact.sum(0, ...current.values()), tried: Exact.sum(0, ...tried.values()) };
      for (const row of [...rows, { isp: id, kind: "total" as const, ...total }])
        result.rows.push({ ...row, difference: row.tried.minus(row.current) });
    } catch (error) {
      if (!(error instanceof Failure) || error.kind !== "invalid") throw error;
      result.unpriced.push({ isp: id, failure: error });
    }
  }
  return result;
}
