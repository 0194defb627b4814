import { useState } from "preact/hooks";
import { call } from "../../data/client.ts";
import { money, sumMoney } from "../../format/figures.ts";
import { periodTitle } from "../../format/time.ts";
import { TextField } from "../../ui/fields.tsx";
import { ReasonForm } from "../../ui/form.tsx";
import type { BillingRecord } from "./model.ts";

export function WaiveForm({ record }: { record: BillingRecord }) {
  const [amount, setAmount] = useState("");
  const { id, period, isp, line, kind } = record;
  const waive = async (reason: string, idempotencyKey: string) => {
    const body = { isp, line: line ?? undefined, record: id, kind, amount: amount || undefined, reason };
    const { waivers } = await call("POST /periods/:period/waivers", { period, body, idempotencyKey });
    const waived = money(sumMoney(waivers.map((waiver) => waiver.waived)));
    return `Waived ${waived}, shown in ${periodTitle(waivers[0]?.shown_in ?? period)}.`;
  };
  return (
    <ReasonForm submit="Waive charge" action={waive} readByIsp>
      <p class="quote">
        <span class="quote-amount">{money(record.amount)}</span> in {periodTitle(period)}
        <span class="detail">{record.note}</span>
      </p>
      <TextField
        label="Amount to waive"
        optional
        hint="Leave empty to waive the whole charge, even if its amount changes later."
        value={amount}
        onChange={setAmount}
      />
    </ReasonForm>
  );
}
