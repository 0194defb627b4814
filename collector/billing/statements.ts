// Finds statements. A closed period's records are read from the ledger, and an open period's are calculated on demand.
import { Failure, quote } from "../../common/failure.ts";
import { frozenPages } from "../ledger/statement-pages.ts";
import { type ClosedStatement, findStatement, type Heading, ispsWithStatements } from "../ledger/statements.ts";
import { tariffName } from "../rules/agreement.ts";
import { type Period, parsePeriodName } from "../rules/periods.ts";
import type { BillingRecord, RecordKind } from "../rules/record.ts";
import { type Isp, periodAt, periodOf, rulebookFor } from "../site/isps.ts";
import { ispNamed, type Site } from "../site/site.ts";
import { ownRecords } from "./compute.ts";
import { correctionsIn } from "./corrections.ts";
import type { Statement } from "./exports/records.ts";
import { inSlices, type Snapshot } from "./snapshot.ts";

interface StatementQuery {
  /** Defaults to each ISP's current period. */
  period?: string;
  /** Defaults to every ISP. When set, no other ISP's records are returned, so it also serves as access control. */
  isp?: string;
  kinds?: RecordKind[];
  line?: string;
}

/** The requested statements, ordered by ISP. Their records can be read only while the snapshot is open. */
export function findStatements(snapshot: Snapshot, query: StatementQuery): Statement[] {
  const named = query.period === undefined ? undefined : parsePeriodName(query.period);
  const statements = ispsBilled(snapshot, query.isp).flatMap((id) => {
    const isp = snapshot.isps.get(id);
    const name = named ?? (isp && periodAt(snapshot, isp, snapshot.nowMs).name);
    const closed = name && findStatement(snapshot.ledger, id, name);
    if (closed) return [statementFrom(snapshot, closed, () => frozenPages(snapshot.ledger, closed.id), query)];
    if (!isp || !name) return [];
    const period = periodOf(snapshot, isp, name);
    return [
      statementFrom(snapshot, openHeading(snapshot, isp, period), () => openRecords(snapshot, isp, period), query),
    ];
  });
  if (statements.length > 0 || query.isp === undefined) return statements;
  const cause = `${quote(query.isp)} is no longer in the settings, so only its closed periods can be shown`;
  throw new Failure({ cause, remedy: "Name one of them; `linemeter statement --list` shows which" }, "missing");
}

/** The ISPs in the settings, plus removed ISPs that have closed statements. With `only`, just that ISP. */
export function ispsBilled(site: Site, only?: string): string[] {
  const all = [...new Set([...site.isps.keys(), ...ispsWithStatements(site.ledger)])].sort();
  if (only === undefined) return all;
  return [all.includes(only) ? only : ispNamed(site, only).id];
}

function statementFrom(
  snapshot: Snapshot,
  heading: Heading | ClosedStatement,
  steps: () => Iterable<BillingRecord[]>,
  { kinds, line }: StatementQuery,
): Statement {
  const wanted = (record: BillingRecord) => (!kinds || kinds.includes(record.kind)) && (!line || record.line === line);
  return {
    heading,
    async *records() {
      for await (const slice of inSlices(snapshot, steps())) yield slice.filter(wanted);
    },
  };
}

export function openHeading(site: Site, isp: Isp, period: Period): Heading {
  const { carrier } = site.settings;
  const tariff = tariffName(rulebookFor(isp, period).agreement);
  return { isp: isp.id, ispName: isp.name, period, carrier, tariff, closed: null };
}

function* openRecords(snapshot: Snapshot, isp: Isp, period: Period): Generator<BillingRecord[]> {
  for (const [{ records }] of ownRecords(snapshot, isp, period)) yield records;
  for (const step of correctionsIn(snapshot, isp.id, period.name)) yield step.map(({ record }) => record);
}
