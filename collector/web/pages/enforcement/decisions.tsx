import { useState } from "preact/hooks";
import { call } from "../../data/client.ts";
import { money, size } from "../../format/figures.ts";
import { moment } from "../../format/time.ts";
import { FactList } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { CheckField } from "../../ui/fields.tsx";
import { Form, ReasonForm } from "../../ui/form.tsx";
import { Callout } from "../../ui/status.tsx";
import type { Measure } from "./model.ts";

export function describeMeasure({ kind, action, shuts, order_bytes, amount }: Measure): string {
  if (kind === "restriction") return shuts ? `Shut the port with “${action}”` : `Restrict with “${action}”`;
  return order_bytes && amount ? `Order ${size(order_bytes)} for ${money(amount)}` : "Order capacity";
}

export function Decisions({ measure }: { measure: Measure }) {
  const { id, line, state } = measure;
  const reject = async (reason: string, idempotencyKey: string) => {
    await call("POST /measures/:measure/reject", { measure: id, body: { reason }, idempotencyKey });
    return `Rejected the measure on ${line}.`;
  };
  return (
    <>
      {state === "proposed" && (
        <DialogButton look="small" text="Approve" title={`Approve the measure on ${line}`}>
          <ApproveForm measure={measure} />
        </DialogButton>
      )}
      {["proposed", "queued"].includes(state) && (
        <DialogButton look="small" text="Reject" title={`Reject the measure on ${line}`}>
          <ReasonForm submit="Reject measure" action={reject} />
        </DialogButton>
      )}
      {["sent", "applied", "lifting"].includes(state) && (
        <DialogButton look="small" text="Lift" title={`Lift the restriction on ${line}`}>
          <LiftForm measure={measure} />
        </DialogButton>
      )}
    </>
  );
}

function ApproveForm({ measure }: { measure: Measure }) {
  const [understood, setUnderstood] = useState(false);
  const { id, line, kind, shuts, device, port, until } = measure;
  const approve = async (idempotencyKey: string) => {
    await call("POST /measures/:measure/approve", { measure: id, idempotencyKey });
    return `Approved the measure on ${line}.`;
  };
  return (
    <Form submit="Approve measure" danger={shuts} action={approve}>
      <div class="quote">
        <FactList
          facts={{
            Measure: describeMeasure(measure),
            Port: `${device}, ${port}`,
            Usage: `${size(measure.used_bytes)} of ${size(measure.limit_bytes)}`,
            "Ends no later than": kind === "restriction" && moment(until),
          }}
        />
      </div>
      {shuts && (
        <>
          <Callout tone="warn">
            This takes the port out of service, including any telephone service and emergency calls that it carries.
          </Callout>
          <CheckField
            required
            label="I have checked what else this line carries"
            value={understood}
            onChange={setUnderstood}
          />
        </>
      )}
    </Form>
  );
}

function LiftForm({ measure: { id, line, replaced } }: { measure: Measure }) {
  const [byHand, setByHand] = useState(false);
  const lift = async (reason: string, idempotencyKey: string) => {
    await call("POST /measures/:measure/lift", { measure: id, body: { reason, by_hand: byHand }, idempotencyKey });
    return `Lifting the restriction on ${line}.`;
  };
  return (
    <ReasonForm submit="Lift restriction" action={lift}>
      <p>The agent restores the port's previous setting. No further measure is taken on this line in this period.</p>
      {replaced && (
        <p class="detail">
          Previous setting: <code>{replaced}</code>
        </p>
      )}
      <CheckField label="The port has already been restored manually" value={byHand} onChange={setByHand} />
    </ReasonForm>
  );
}
