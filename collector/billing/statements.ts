// Finds statements. A closed period's records are read from the ledger, and an open period's are calculated on demand.
import { Failure, quote } from "../../common/failure.ts";
import { advanceRecords, advanceScopes, findAdvance } from "../ledger/advances.ts";
import type { Ledger } from "../ledger/ledger.ts";
import { frozenPages } from "../ledger/statement-pages.ts";
import { findStatement, type Heading, ispsWithStatements, statementsOf } from "../ledger/statements.ts";
import { tariffName } from "../rules/agreement.ts";
import type { PeriodName } from "../rules/facts.ts";
import { addPeriods, type Period, parsePeriodName } from "../rules/periods.ts";
import { type BillingRecord, isRecurring, type RecordKind } from "../rules/record.ts";
import { type Isp, periodAt, periodOf, rulebookFor } from "../site/isps.ts";
import { ispNamed, type Site } from "../site/site.ts";
import { kindCorrected } from "./adjustments.ts";
import type { Statement } from "./exports/records.ts";
import { inSlices, type Snapshot } from "./snapshot.ts";
import { statementParts } from "./statement-parts.ts";

interface Selection {
  kinds?: RecordKind[];
  /** With `kinds`: also the corrections and waivers of records of those kinds. */
  withCorrections?: boolean;
  line?: string;
}

interface StatementQuery extends Selection {
  /** Defaults to each ISP's current period or, with `closed`, to its latest closed one. */
  period?: string;
  /** Defaults to every ISP. When set, no other ISP's records are returned, so it also serves as access control. */
  isp?: string;
  /** Leaves out each ISP that has any record which could still change. */
  closed?: boolean;
  /** A month's bill: the period without what was billed in advance, and then the next one's recurring charges. */
  withAdvance?: boolean;
}

/** The requested statements, ordered by ISP. Their records can be read only while the snapshot is open. */
export function findStatements(snapshot: Snapshot, query: StatementQuery): Statement[] {
  const named = query.period === undefined ? undefined : parsePeriodName(query.period);
  const statements = ispsBilled(snapshot, query.isp).flatMap((id) => {
    const name = named ?? defaultPeriod(snapshot, id, query);
    const whole = name === undefined ? undefined : wholePeriod(snapshot, id, name);
    if (!whole) return [];
    const parts = query.withAdvance ? monthsBill(snapshot, whole) : [whole];
    return query.closed && parts.some(({ heading }) => !heading.closed) ? [] : parts;
  });
  if (statements.length > 0 || query.isp === undefined || query.closed)
    return statements.map((each) => selected(each, query));
  const cause = `${quote(query.isp)} is no longer in the settings, so only its closed periods can be shown`;
  throw new Failure({ cause, remedy: "Name one of them; `linemeter statement --list` shows which" }, "missing");
}

function defaultPeriod(snapshot: Snapshot, id: string, { closed }: StatementQuery): PeriodName | undefined {
  if (closed) return statementsOf(snapshot.ledger, id).at(-1)?.period.name;
  const isp = snapshot.isps.get(id);
  return isp && periodAt(snapshot, isp, snapshot.nowMs).name;
}

/** Undefined if the period is open and the ISP has left the settings. */
export function wholePeriod(snapshot: Snapshot, id: string, name: PeriodName): Statement | undefined {
  const closed = findStatement(snapshot.ledger, id, name);
  if (closed) return { heading: closed, records: () => inSlices(snapshot, frozenPages(snapshot.ledger, closed.id)) };
  const isp = snapshot.isps.get(id);
  if (!isp) return undefined;
  const period = periodOf(snapshot, isp, name);
  return {
    heading: openHeading(snapshot, isp, period),
    records: () => inSlices(snapshot, openRecords(snapshot, isp, period)),
  };
}

function monthsBill(snapshot: Snapshot, whole: Statement): Statement[] {
  const { isp, period } = whole.heading;
  const own = findAdvance(snapshot.ledger, isp, period.name) ? inArrears(whole) : whole;
  const next = inAdvance(snapshot, isp, addPeriods(period.name, 1));
  return next ? [own, next] : [own];
}

/** A period without the records that were billed in advance. Their corrections remain. */
export function inArrears(whole: Statement): Statement {
  return filtered({ ...whole, heading: { ...whole.heading, part: "arrears" } }, (record) => !isRecurring(record));
}

/** A period's charges in advance: frozen, or a preview while they can still be. Undefined if it has none. */
export function inAdvance(snapshot: Snapshot, id: string, name: PeriodName): Statement | undefined {
  const { ledger } = snapshot;
  const advance = findAdvance(ledger, id, name);
  if (advance && !findStatement(ledger, id, name)) {
    return { heading: advance, records: () => inSlices(snapshot, frozenInAdvance(ledger, advance.id)) };
  }
  const [whole, isp] = [wholePeriod(snapshot, id, name), snapshot.isps.get(id)];
  if (whole && advance) return filtered({ ...whole, heading: advance }, isRecurring);
  if (!whole || whole.heading.closed || !isp || !rulebookFor(isp, whole.heading.period).tariff.advance)
    return undefined;
  return filtered({ ...whole, heading: { ...whole.heading, part: "advance" } }, isRecurring);
}

function* frozenInAdvance(ledger: Ledger, advance: number): Generator<BillingRecord[]> {
  for (const scope of advanceScopes(ledger, advance)) yield advanceRecords(ledger, advance, scope);
}

export function selected(statement: Statement, { kinds, withCorrections, line }: Selection): Statement {
  const ofKind = (record: BillingRecord) =>
    !kinds || kinds.some((kind) => kind === record.kind || (withCorrections && kind === kindCorrected(record)));
  return filtered(statement, (record) => ofKind(record) && (!line || record.line === line));
}

function filtered({ heading, records }: Statement, wanted: (record: BillingRecord) => boolean): Statement {
  return {
    heading,
    async *records() {
      for await (const slice of records()) yield slice.filter(wanted);
    },
  };
}

/** The ISPs in the settings, plus removed ISPs that have closed statements. With `only`, just that ISP. */
export function ispsBilled(site: Site, only?: string): string[] {
  const all = [...new Set([...site.isps.keys(), ...ispsWithStatements(site.ledger)])].sort();
  if (only === undefined) return all;
  return [all.includes(only) ? only : ispNamed(site, only).id];
}

export function openHeading(site: Site, isp: Isp, period: Period): Heading {
  const { carrier } = site.settings;
  const tariff = tariffName(rulebookFor(isp, period).agreement);
  return { isp: isp.id, ispName: isp.name, period, carrier, tariff, closed: null };
}

function* openRecords(snapshot: Snapshot, isp: Isp, period: Period): Generator<BillingRecord[]> {
  for (const [{ records }] of statementParts(snapshot, isp, period)) yield records;
}
