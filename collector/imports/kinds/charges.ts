import { chargeNotes } from "../../billing/charges.ts";
import { chargeStore } from "../../inventory/charges.ts";
import type { Charge } from "../../rules/facts.ts";
import type { Row } from "../row.ts";
import { period } from "../values/dates.ts";
import { miles, percentage, quantity } from "../values/figures.ts";
import { isp, itemName, name } from "../values/names.ts";
import { factPerRow } from "./facts.ts";

export function readCharge(row: Row): Charge | undefined {
  return row.complete({
    id: row.need("charge", name),
    isp: row.need("isp", isp),
    line: row.may("line", name),
    period: row.need("period", period),
    element: row.need("element", itemName),
    quantity: row.need("quantity", quantity)?.toFixed(),
    miles: row.may("miles", miles),
    share: row.may("share", percentage),
  });
}

export const charges = factPerRow({
  columns: {
    kind: "charges",
    required: ["charge", "isp", "period", "element", "quantity"],
    optional: ["line", "miles", "share"],
    aliases: { chargeid: "charge", lineid: "line" },
  },
  entries: chargeStore,
  read: readCharge,
  notes: chargeNotes,
  key: (charge) => charge.id,
});
