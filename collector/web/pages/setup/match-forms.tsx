import { describeRematched, type PortPattern } from "../../../rules/port-patterns.ts";
import { listed } from "../../../rules/wording.ts";
import { type Answer, call } from "../../data/client.ts";
import { TextField, useFields } from "../../ui/fields.tsx";
import { Form, ReasonForm } from "../../ui/form.tsx";
import { Detailed, Table } from "../../ui/table.tsx";

type Matching = Answer<"GET /port-matches">;
type Confirmed = Matching["confirmed"][number];

export function Pattern({ from, to }: PortPattern) {
  return (
    <>
      <code>{from}</code> → <code>{to}</code>
    </>
  );
}

async function confirm({ from, to, devices }: Confirmed, idempotencyKey: string): Promise<string> {
  const { lines, unread } = await call("POST /port-matches", { body: { from, to, devices }, idempotencyKey });
  return describeRematched(lines, unread);
}

export function ConfirmForm({ choice }: { choice: Matching["proposals"][number]["choices"][number] }) {
  return (
    <Form submit="Confirm pattern" action={(idempotencyKey) => confirm(choice, idempotencyKey)}>
      <p>Lines on {listed(choice.devices)} will be billed for the traffic of these ports, on all their days.</p>
      <Table
        label="Examples"
        rows={choice.examples}
        rowKey={(row) => JSON.stringify(row)}
        columns={[
          { title: "Line", cell: ({ line, device }) => <Detailed detail={device}>{line}</Detailed> },
          { title: "In billing", cell: ({ port }) => port },
          { title: "On the device", cell: ({ becomes }) => becomes },
        ]}
      />
    </Form>
  );
}

export function OwnPatternForm({ device = "", from = "" }: { device?: string; from?: string }) {
  const [values, bind] = useFields({ device, from, to: "" });
  return (
    <Form
      submit="Confirm pattern"
      action={(idempotencyKey) => confirm({ ...values, devices: [values.device] }, idempotencyKey)}
    >
      <TextField label="Device" {...bind("device")} />
      <TextField
        label="In billing"
        hint="One port's name, or a letter for each number: {a}-{b}-{c}"
        {...bind("from")}
      />
      <TextField label="On the device" hint="That port's own name, or a pattern: adsl {a-1}/{b}/{c}" {...bind("to")} />
    </Form>
  );
}

export function WithdrawForm({ pattern: { from, devices } }: { pattern: Confirmed }) {
  const withdraw = async (reason: string, idempotencyKey: string) => {
    const { lines, unread } = await call("POST /port-matches/withdraw", {
      body: { from, devices, reason },
      idempotencyKey,
    });
    return describeRematched(lines, unread);
  };
  return (
    <ReasonForm danger submit="Withdraw pattern" action={withdraw}>
      <p>Its lines get the billing system's names back, and have no usage until they are matched again.</p>
    </ReasonForm>
  );
}
