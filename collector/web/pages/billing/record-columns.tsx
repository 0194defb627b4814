import { Exact, groupDigits } from "../../../../common/units.ts";
import { isWaivable, KIND_NAMES } from "../../../rules/record.ts";
import { ispName, may } from "../../data/session.ts";
import { isZero, money } from "../../format/figures.ts";
import { DialogButton } from "../../ui/dialog.tsx";
import { LineLink } from "../../ui/links.tsx";
import { type Column, Detailed } from "../../ui/table.tsx";
import { DIRECTION_NAMES } from "../lines/levels.ts";
import type { BillingRecord } from "./model.ts";
import { WaiveForm } from "./waive-form.tsx";

export function recordColumns({ withLine }: { withLine: boolean }): (Column<BillingRecord> | false)[] {
  return [
    withLine && {
      title: "Line",
      cell: ({ line, isp, period }) => (line === null ? ispName(isp) : <LineLink line={line} period={period} />),
    },
    {
      title: "Charge",
      kind: "short",
      cell: ({ kind, direction }) => (
        <Detailed detail={direction && DIRECTION_NAMES[direction]}>{KIND_NAMES[kind]}</Detailed>
      ),
    },
    {
      title: "Calculation",
      kind: "prose",
      cell: ({ kind, quantity, note }) =>
        kind === "transfer" && quantity ? `${groupDigits(quantity)} bytes used. ${note}` : note,
    },
    { title: "Tariff clause", cell: ({ clause }) => clause && <span class="detail">{clause}</span> },
    {
      title: "Amount",
      kind: "number",
      cell: ({ amount }) => <span class={isZero(amount) ? "muted" : undefined}>{money(amount)}</span>,
    },
    may("POST /periods/:period/waivers") && { title: "Actions", kind: "actions", cell: waiveButton },
  ];
}

function waiveButton(record: BillingRecord) {
  const { kind, direction, line, isp, amount } = record;
  if (!isWaivable({ kind, amount: new Exact(amount) })) return null;
  const charge = [direction && DIRECTION_NAMES[direction], KIND_NAMES[kind]].join(" ").trim().toLowerCase();
  return (
    <DialogButton look="small" text="Waive" title={`Waive ${charge} on ${line ?? ispName(isp)}`}>
      <WaiveForm record={record} />
    </DialogButton>
  );
}
