import { adjustmentNotes } from "../../billing/manual-adjustments.ts";
import { adjustmentStore } from "../../inventory/adjustments.ts";
import type { ManualAdjustment } from "../../rules/facts.ts";
import type { Row } from "../row.ts";
import { period } from "../values/dates.ts";
import { money } from "../values/figures.ts";
import { isp, name, prose } from "../values/names.ts";
import { factPerRow } from "./facts.ts";

export function readAdjustment(row: Row): ManualAdjustment | undefined {
  return row.complete({
    id: row.need("adjustment", name),
    isp: row.need("isp", isp),
    line: row.may("line", name),
    period: row.need("period", period),
    amount: row.need("amount", money),
    reason: row.need("reason", prose),
  });
}

export const adjustments = factPerRow({
  columns: {
    kind: "adjustments",
    required: ["adjustment", "isp", "period", "amount", "reason"],
    optional: ["line"],
    aliases: { adjustmentid: "adjustment", lineid: "line" },
  },
  entries: adjustmentStore,
  read: readAdjustment,
  notes: adjustmentNotes,
  key: (adjustment) => adjustment.id,
});
