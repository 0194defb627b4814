import { chargeAmount, enterCharge } from "../../../billing/charges.ts";
import { firstOpenFrom } from "../../../billing/corrections.ts";
import { pricesOf } from "../../../billing/prices.ts";
import { readCharge } from "../../../imports/kinds/charges.ts";
import { readField, readFields } from "../../../imports/typed.ts";
import { period } from "../../../imports/values/dates.ts";
import { freshId } from "../../../inventory/entry-store.ts";
import { chargesPage } from "../../../ledger/pages.ts";
import { type Handlers, paged } from "../call.ts";
import type { chargeEndpoints } from "../contract/charges.ts";
import { requireKey } from "../idempotency.ts";
import { withdrawing } from "./entries.ts";

export const chargeHandlers: Handlers<typeof chargeEndpoints> = {
  "GET /prices": ({ site, query, nowMs }) => ({
    items: pricesOf(site, { ...query, period: readField(site, "period", query.period, period) }, nowMs),
  }),

  "GET /charges": ({ site, isp, query }) => {
    const filter = { ...query, isp, period: readField(site, "period", query.period, period) };
    return paged(chargesPage(site.ledger, filter), (charge) => ({ ...charge, amount: chargeAmount(site, charge) }));
  },

  "POST /charges": (call) => {
    const { site, body, author } = call;
    if (body.id === undefined) requireKey(call);
    const charge = readFields(site, { ...body, charge: body.id ?? freshId("charge") }, readCharge);
    const { outcome, notes, amount } = enterCharge(site, charge, author);
    const shownIn = firstOpenFrom(site.ledger, charge.isp, charge.period);
    return { outcome, charge: { ...charge, amount }, notes, shown_in: shownIn };
  },

  "POST /charges/:charge/withdraw": (call) =>
    withdrawing(call, { kind: "charge", id: call.params.charge, ...call.body }),
};
