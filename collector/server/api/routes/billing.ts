import { billInAdvance, isDueInAdvance, planAdvance } from "../../../billing/advance.ts";
import { closePeriod, notEndedProblem, planClosing } from "../../../billing/close.ts";
import { layoutOf } from "../../../billing/exports/layout.ts";
import { billAsCsv, billAsJson, billOf, type Statement } from "../../../billing/exports/records.ts";
import { statementsAsHtml } from "../../../billing/exports/statement-page.ts";
import { STATEMENT_STYLE } from "../../../billing/exports/statement-style.ts";
import { controlTotal, RunningTotals } from "../../../billing/exports/totals.ts";
import { listPeriods } from "../../../billing/overview.ts";
import { reviewPeriod } from "../../../billing/review.ts";
import type { Snapshot } from "../../../billing/snapshot.ts";
import { findStatements } from "../../../billing/statements.ts";
import { findAdvance } from "../../../ledger/advances.ts";
import { findStatement, type Heading, type Totals } from "../../../ledger/statements.ts";
import { parsePeriodName } from "../../../rules/periods.ts";
import { RECORD_KINDS, type RecordKind } from "../../../rules/record.ts";
import { periodOf } from "../../../site/isps.ts";
import { ispNamed } from "../../../site/site.ts";
import { digest } from "../../access/secrets.ts";
import { type Context, type Handlers, inSnapshot, paged, pageFrom, sliced, spooled } from "../call.ts";
import type { billingEndpoints } from "../contract/billing.ts";
import { showPeriod } from "./shapes.ts";

/** The statement is one file with one style sheet in it, and no script. */
const STATEMENT_POLICY = `default-src 'none'; style-src 'sha256-${digest(STATEMENT_STYLE).toString("base64")}'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`;

type PeriodCall = Context & {
  params: { period: string };
  query: { isp?: string; kind?: RecordKind[]; line?: string } & Partial<
    Record<"closed" | "with_corrections" | "with_advance", boolean>
  >;
};

function statementsFor({ isp, params, query }: PeriodCall, snapshot: Snapshot): Statement[] {
  const { kind: kinds, line, closed, with_corrections: withCorrections, with_advance: withAdvance } = query;
  return findStatements(snapshot, { period: params.period, isp, kinds, line, closed, withCorrections, withAdvance });
}

function showHeading(
  { site, caller, nowMs }: Context,
  { isp, period, closed }: Pick<Heading, "isp" | "period" | "closed">,
) {
  const advance = findAdvance(site.ledger, isp, period.name);
  return {
    isp,
    advance: advance?.closed ? { time: advance.closed.timeMs, ...advance.totals } : null,
    advance_due: isDueInAdvance(site, isp, period.name, nowMs),
    isp_name: site.isps.get(isp)?.name ?? isp,
    period: showPeriod(period),
    status: closed ? ("closed" as const) : ("open" as const),
    ended: period.endMs <= nowMs,
    closed: closed && {
      time: closed.timeMs,
      by: caller.isp === null ? closed.by : null,
      dispute_by: closed.dispute?.lastDay ?? null,
    },
  };
}

function showTotals({ count, amount, kinds }: Totals) {
  return { count, amount, kinds: RECORD_KINDS.flatMap((kind) => (kinds[kind] ? [{ kind, ...kinds[kind] }] : [])) };
}

async function totalsOf({ ledger }: Snapshot, { heading, records }: Statement): Promise<Totals> {
  const closed = findStatement(ledger, heading.isp, heading.period.name);
  if (closed) return closed.totals;
  const running = new RunningTotals();
  for await (const slice of records()) running.add(slice);
  return running.result();
}

function total(frozen: Heading & { totals: Totals }) {
  return controlTotal(frozen, frozen.totals);
}

export const billingHandlers: Handlers<typeof billingEndpoints> = {
  "GET /periods": (call) => {
    const periods = listPeriods(call.site, { isp: call.isp }, call.nowMs);
    periods.sort((a, b) => b.period.name.localeCompare(a.period.name));
    return sliced(periods, call.query, (row) => ({
      ...showHeading(call, row),
      totals: row.totals && showTotals(row.totals),
      waiting_for: call.caller.isp === null ? row.waitingFor : null,
    }));
  },

  "GET /periods/:period": (call) =>
    inSnapshot(call, async (snapshot) => {
      const statements = [];
      for (const statement of statementsFor(call, snapshot)) {
        const totals = showTotals(await totalsOf(snapshot, statement));
        statements.push({ ...showHeading(call, statement.heading), tariff: statement.heading.tariff, totals });
      }
      return { statements };
    }),

  "GET /periods/:period/records": (call) =>
    inSnapshot(call, async (snapshot) => {
      const { records, totals } = billOf(statementsFor(call, snapshot));
      const page = await pageFrom(records, call.query);
      return { ...paged(page, (record) => record), totals: page.exact ? totals : [] };
    }),

  "GET /periods/:period/export": async (call) => {
    const { format, unmapped } = call.query;
    const layout = layoutOf(unmapped || call.caller.isp !== null ? {} : call.site.settings.export);
    const [type, write] = format === "csv" ? ["text/csv", billAsCsv] : ["application/json", billAsJson];
    const content = await spooled(call, (snapshot) => write(billOf(statementsFor(call, snapshot)), layout));
    return { type, content, name: `bill-${call.params.period}${call.isp ? `-${call.isp}` : ""}.${format}` };
  },

  "GET /periods/:period/statement": async (call) => ({
    type: "text/html",
    headers: { "content-security-policy": STATEMENT_POLICY },
    content: await spooled(call, (snapshot) => statementsAsHtml(statementsFor(call, snapshot), call.query)),
  }),

  "GET /periods/:period/review": (call) =>
    inSnapshot(call, async (snapshot) => {
      const reviews = [];
      const { limit, advance } = call.query;
      if (advance) {
        const { due } = planAdvance(snapshot, { period: call.params.period, isp: call.isp }, call.nowMs);
        for (const { isp, period } of due) reviews.push(await reviewPeriod(snapshot, isp, period, limit, "advance"));
        return { reviews };
      }
      for (const { heading } of statementsFor(call, snapshot)) {
        if (heading.closed) continue;
        const isp = ispNamed(snapshot, heading.isp);
        reviews.push(await reviewPeriod(snapshot, isp, periodOf(snapshot, isp, heading.period.name), limit));
      }
      return { reviews };
    }),

  "POST /periods/:period/advance": async ({ site, params, body, author, abandoned }) => {
    const query = { ...body, period: params.period };
    const { alreadyFrozen, left } = planAdvance(site, query, author.nowMs);
    const frozen = await billInAdvance(site, query, author, abandoned);
    return { frozen: frozen.map(total), already_frozen: alreadyFrozen.map(total), left };
  },

  "POST /periods/:period/close": async ({ site, params, body, author, abandoned }) => {
    const query = { ...body, period: parsePeriodName(params.period) };
    const { alreadyClosed, notEnded } = planClosing(site, query, author.nowMs);
    return {
      closed: (await closePeriod(site, query, author, abandoned)).map(total),
      already_closed: alreadyClosed.map(total),
      not_ended: notEnded.map((early) => notEndedProblem(site, early)),
    };
  },
};
