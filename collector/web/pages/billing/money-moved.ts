import { counted, money } from "../../format/figures.ts";

/** Charges and refunds can cancel out in the net amount, so the charges are named when there are both. */
export function movedDetail({
  records,
  amount,
  charged,
}: {
  records: number;
  amount: string;
  charged: string;
}): string {
  const both = Number(charged) > 0 && charged !== amount;
  return `${counted(records, "record")}${both ? `, with ${money(charged)} of new charges` : ""}`;
}
