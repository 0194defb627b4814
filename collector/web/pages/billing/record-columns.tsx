import { Exact, groupDigits } from "../../../../common/units.ts";
import { isWaivable, KIND_NAMES } from "../../../rules/record.ts";
import { ispName, may } from "../../data/session.ts";
import { isZero, money } from "../../format/figures.ts";
import { DialogButton } from "../../ui/dialog.tsx";
import { LineLink } from "../../ui/links.tsx";
import { type Column, Detailed } from "../../ui/table.tsx";
import { DIRECTION_NAMES } from "../lines/levels.ts";
import { DisputeForm } from "./dispute-form.tsx";
import type { BillingRecord } from "./model.ts";
import { WaiveForm } from "./waive-form.tsx";

interface Shown {
  withLine: boolean;
  /** Which records have been billed, and so can be disputed. Left out if none has. */
  isBilled?: (record: BillingRecord) => boolean;
}

export function recordColumns({ withLine, isBilled }: Shown): (Column<BillingRecord> | false)[] {
  const [mayWaive, mayDispute] = [
    may("POST /periods/:period/waivers"),
    isBilled !== undefined && may("POST /disputes"),
  ];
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
    (mayWaive || mayDispute) && {
      title: "Actions",
      kind: "actions",
      cell: (record) => (
        <>
          {mayDispute && isBilled?.(record) && record.kind !== "transfer" && (
            <DialogButton look="small" text="Dispute" title={`Dispute ${nameOf(record)}`}>
              <DisputeForm record={record} />
            </DialogButton>
          )}
          {mayWaive && isWaivable({ kind: record.kind, amount: new Exact(record.amount) }) && (
            <DialogButton look="small" text="Waive" title={`Waive ${nameOf(record)}`}>
              <WaiveForm record={record} />
            </DialogButton>
          )}
        </>
      ),
    },
  ];
}

function nameOf({ kind, direction, line, isp }: BillingRecord): string {
  const charge = [direction && DIRECTION_NAMES[direction], KIND_NAMES[kind]].join(" ").trim().toLowerCase();
  return `${charge} on ${line ?? ispName(isp)}`;
}
