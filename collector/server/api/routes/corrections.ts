import { Exact } from "../../../../common/units.ts";
import { firstOpenFrom } from "../../../billing/corrections.ts";
import { ispsBilled } from "../../../billing/statements.ts";
import { waive, withdrawWaivers } from "../../../billing/waivers.ts";
import { readAdjustment } from "../../../imports/kinds/adjustments.ts";
import { money } from "../../../imports/values/figures.ts";
import { saveAdjustment } from "../../../inventory/adjustments.ts";
import { adjustmentsPage } from "../../../ledger/pages.ts";
import { waiversOf } from "../../../ledger/waivers.ts";
import { parsePeriodName } from "../../../rules/periods.ts";
import { type Handlers, paged, sliced } from "../call.ts";
import type { correctionEndpoints } from "../contract/billing.ts";
import { requireKey } from "../idempotency.ts";
import { freshId, fromField, fromFields, withdrawing } from "./entries.ts";

export const correctionHandlers: Handlers<typeof correctionEndpoints> = {
  "GET /periods/:period/waivers": ({ site, isp, params, query }) => {
    const period = parsePeriodName(params.period);
    const waivers = ispsBilled(site, isp).flatMap((id) => [...waiversOf(site.ledger, id, period).values()]);
    return sliced(waivers, query, (waiver) => waiver);
  },

  "POST /periods/:period/waivers": async (call) => {
    const { site, params, body, author } = call;
    const amount = body.amount === undefined ? undefined : fromField(call, "amount", body.amount, money);
    const outcomes = await waive(site, { ...body, period: params.period, amount }, author);
    return { waivers: outcomes.map(({ waiver, waived, shownIn }) => ({ ...waiver, waived, shown_in: shownIn })) };
  },

  "POST /periods/:period/waivers/withdraw": ({ site, params, body, author }) => ({
    waivers: withdrawWaivers(site, { ...body, period: params.period }, author),
  }),

  "GET /adjustments": ({ site, isp, query }) =>
    paged(adjustmentsPage(site.ledger, { ...query, isp }), (row) => ({ ...row, amount: new Exact(row.amount) })),

  "POST /adjustments": (call) => {
    const { site, body, author } = call;
    if (body.id === undefined) requireKey(call);
    const adjustment = fromFields(call, { ...body, adjustment: body.id ?? freshId("adjustment") }, readAdjustment);
    const { outcome } = saveAdjustment(site, adjustment, author);
    return { outcome, adjustment, shown_in: firstOpenFrom(site.ledger, adjustment.isp, adjustment.period) };
  },

  "POST /adjustments/:adjustment/withdraw": (call) =>
    withdrawing(call, { kind: "adjustment", id: call.params.adjustment, ...call.body }),
};
