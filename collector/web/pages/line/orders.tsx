import { useState } from "preact/hooks";
import { ispMayEndOrder } from "../../../rules/access.ts";
import { addPeriods } from "../../../rules/periods.ts";
import { call } from "../../data/client.ts";
import { isStaff, may, ownPeriod } from "../../data/session.ts";
import { size } from "../../format/figures.ts";
import { moment, periodOption, periodTitle } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { SelectField } from "../../ui/fields.tsx";
import { Form, ReasonForm } from "../../ui/form.tsx";
import { Detailed, Table } from "../../ui/table.tsx";
import { DIRECTION_NAMES } from "../lines/levels.ts";
import type { Line } from "./model.ts";

type Order = Line["orders"][number];

function covers({ from, through }: Order): string {
  if (through === null) return `From ${periodTitle(from)} on`;
  return through === from ? periodTitle(from) : `${periodTitle(from)} to ${periodTitle(through)}`;
}

export function Orders({ line }: { line: Line }) {
  const period = isStaff() ? line.period.name : ownPeriod();
  return (
    <Card title="Ordered capacity">
      <Table
        label="Orders"
        rows={line.orders}
        rowKey={(order) => order.id}
        columns={[
          {
            title: "Order",
            cell: ({ id, entered }) => <Detailed detail={entered && `Entered ${moment(entered)}`}>{id}</Detailed>,
          },
          { title: "Direction", cell: (order) => DIRECTION_NAMES[order.direction] },
          { title: "Covers", cell: covers },
          { title: "Amount", kind: "number", cell: (order) => size(order.bytes) },
          { title: "Actions", kind: "actions", cell: (order) => <Actions order={order} period={period} /> },
        ]}
      />
    </Card>
  );
}

function Actions({ order, period }: { order: Order; period: string }) {
  const withdraw = async (reason: string, idempotencyKey: string) => {
    await call("POST /lines/:line/orders/:order/withdraw", {
      line: order.line,
      order: order.id,
      body: { reason },
      idempotencyKey,
    });
    return `Withdrew order ${order.id}.`;
  };
  const cancel = async (idempotencyKey: string) => {
    await call("POST /lines/:line/orders/:order/cancel", { line: order.line, order: order.id, idempotencyKey });
    return `Cancelled order ${order.id}.`;
  };
  const periods = lastPeriodChoices(order, period);
  return (
    <>
      {order.cancel_until && may("POST /lines/:line/orders/:order/cancel") && (
        <DialogButton look="small" text="Cancel order" title={`Cancel order ${order.id}`}>
          <Form danger submit="Cancel the order" action={cancel}>
            <p>
              Until {moment(order.cancel_until)}, you can cancel this order free of charge. The line loses its capacity.
            </p>
          </Form>
        </DialogButton>
      )}
      {periods.length > 0 && (
        <DialogButton look="small" text="End" title={`End order ${order.id}`}>
          <EndForm order={order} periods={periods} />
        </DialogButton>
      )}
      {may("POST /lines/:line/orders/:order/withdraw") && (
        <DialogButton look="small" text="Withdraw" title={`Withdraw order ${order.id}`}>
          <ReasonForm danger submit="Withdraw order" action={withdraw}>
            <p>For an order that was entered wrongly. Its capacity and its charge are taken out of every period.</p>
          </ReasonForm>
        </DialogButton>
      )}
    </>
  );
}

const PERIODS_OFFERED = 12;

/** The periods with which the order can be made to end, from `period` on. */
function lastPeriodChoices(order: Order, period: string): string[] {
  const earliest = order.from > period ? order.from : period;
  return Array.from({ length: PERIODS_OFFERED }, (_, months) => addPeriods(earliest, months)).filter(
    (name) => name !== order.through && ispMayEndOrder(order, name, period),
  );
}

function EndForm({ order, periods }: { order: Order; periods: string[] }) {
  const [through, setThrough] = useState(periods[0] ?? "");
  const end = async (idempotencyKey: string) => {
    await call("POST /lines/:line/orders/:order/end", {
      line: order.line,
      order: order.id,
      body: { through },
      idempotencyKey,
    });
    return `Order ${order.id} ends with ${periodTitle(through)}.`;
  };
  return (
    <Form submit="End order" action={end}>
      <SelectField
        label="Last period"
        hint="It is charged in full up to and including this one."
        options={periods.map(periodOption)}
        value={through}
        onChange={setThrough}
      />
    </Form>
  );
}
