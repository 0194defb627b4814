import { Exact } from "../../../../common/units.ts";
import { firstOpenFrom } from "../../../billing/corrections.ts";
import { enterAdjustment } from "../../../billing/manual-adjustments.ts";
import { listWaivers } from "../../../billing/waiver-listing.ts";
import { waive, withdrawWaivers } from "../../../billing/waivers.ts";
import { readAdjustment } from "../../../imports/kinds/adjustments.ts";
import { readField, readFields } from "../../../imports/typed.ts";
import { period } from "../../../imports/values/dates.ts";
import { money } from "../../../imports/values/figures.ts";
import { freshId } from "../../../inventory/entry-store.ts";
import { adjustmentsPage } from "../../../ledger/pages.ts";
import { type Handlers, paged, sliced } from "../call.ts";
import type { correctionEndpoints } from "../contract/billing.ts";
import { requireKey } from "../idempotency.ts";
import { withdrawing } from "./entries.ts";

export const correctionHandlers: Handlers<typeof correctionEndpoints> = {
  "GET /periods/:period/waivers": ({ site, isp, params, query }) =>
    sliced(listWaivers(site, { period: params.period, isp }), query, (waiver) => waiver),

  "POST /periods/:period/waivers": async (call) => {
    const { site, params, body, author } = call;
    const amount = readField(site, "amount", body.amount, money);
    const outcomes = await waive(site, { ...body, period: params.period, amount }, author);
    return { waivers: outcomes.map(({ waiver, waived, shownIn }) => ({ ...waiver, waived, shown_in: shownIn })) };
  },

  "POST /periods/:period/waivers/withdraw": ({ site, params, body, author }) => ({
    waivers: withdrawWaivers(site, { ...body, period: params.period }, author),
  }),

  "GET /adjustments": ({ site, isp, query }) => {
    const filter = { ...query, isp, period: readField(site, "period", query.period, period) };
    return paged(adjustmentsPage(site.ledger, filter), (row) => ({ ...row, amount: new Exact(row.amount) }));
  },

  "POST /adjustments": (call) => {
    const { site, body, author } = call;
    if (body.id === undefined) requireKey(call);
    const adjustment = readFields(call.site, { ...body, adjustment: body.id ?? freshId("adjustment") }, readAdjustment);
    const { outcome, notes } = enterAdjustment(site, adjustment, author);
    return { outcome, adjustment, notes, shown_in: firstOpenFrom(site.ledger, adjustment.isp, adjustment.period) };
  },

  "POST /adjustments/:adjustment/withdraw": (call) =>
    withdrawing(call, { kind: "adjustment", id: call.params.adjustment, ...call.body }),
};
