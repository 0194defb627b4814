import { call } from "../../data/client.ts";
import { navigate, path } from "../../data/router.ts";
import { isStaff } from "../../data/session.ts";
import { isZero, money } from "../../format/figures.ts";
import { periodTitle, today } from "../../format/time.ts";
import { TextField, useFields } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import type { BillingRecord } from "./model.ts";

export function DisputeForm({ record }: { record: BillingRecord }) {
  const isCharge = !isZero(record.amount) && !record.amount.startsWith("-");
  const [{ received, ...claim }, bind] = useFields({
    amount: isCharge ? record.amount : "",
    reason: "",
    received: today(),
  });
  const dispute = async (idempotencyKey: string) => {
    const body = { ...claim, record: record.id, received: isStaff() ? received : undefined };
    const { id, claimed } = await call("POST /disputes", { body, idempotencyKey });
    navigate(path`/billing/disputes/${id}`);
    return `Disputed ${money(claimed)}.`;
  };
  return (
    <Form submit="Send dispute" action={dispute}>
      <p class="quote">
        <span class="quote-amount">{money(record.amount)}</span> in {periodTitle(record.period)}
        <span class="detail">{record.note}</span>
      </p>
      <TextField label="What is wrong" {...bind("reason")} />
      <TextField label={isCharge ? "Amount disputed" : "Further credit claimed"} {...bind("amount")} />
      {isStaff() && (
        <TextField label="Received" type="date" hint="When the ISP's letter or call arrived." {...bind("received")} />
      )}
    </Form>
  );
}
