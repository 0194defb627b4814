import { mayRename } from "../../../rules/access.ts";
import { call, type ItemOf } from "../../data/client.ts";
import { session } from "../../data/session.ts";
import { CheckField, Pair, SelectField, TextField, useFields } from "../../ui/fields.tsx";
import { ReasonForm } from "../../ui/form.tsx";
import { PreviewedForm } from "./effect.tsx";

type Finding = ItemOf<"GET /findings">;

const REASON_HINT = "Recorded in the audit trail.";

export function RemeterForm({ finding }: { finding?: Finding }) {
  const { wraps_at: wrapsAt, ...cure } = finding?.remeter ?? {};
  const [{ wraps, port, ...fields }, bind] = useFields({
    device: finding?.device ?? "",
    port: "*",
    from: "",
    through: "",
    swap: false,
    wraps: wrapsAt !== undefined,
    clears_on_read: false,
    accept_refused: false,
    max_speed: "",
    reason: "",
    ...cure,
  });
  const send = (dry_run: boolean, idempotencyKey: string) =>
    call("POST /remeterings", {
      body: { ...fields, port, wraps_at: wraps ? "32" : undefined, dry_run },
      idempotencyKey,
    });
  return (
    <PreviewedForm submit="Meter again" done={`Metered ${fields.device} again.`} send={send}>
      <Pair>
        <TextField label="Device" {...bind("device")} />
        <TextField label="Ports" hint="A name, or a glob such as adsl 0/1/*." {...bind("port")} />
      </Pair>
      <Pair>
        <TextField label="From" hint="A date or a time." {...bind("from")} />
        <TextField label="Through" optional {...bind("through")} />
      </Pair>
      <CheckField label="The device counts from the subscriber's side" {...bind("swap")} />
      <CheckField label="Its 64-bit counters wrap at 32 bits" {...bind("wraps")} />
      <CheckField label="Its counters are cleared when read" {...bind("clears_on_read")} />
      <CheckField label="Count refused rises that the port had time to carry" {...bind("accept_refused")} />
      <TextField label="True speed" optional placeholder="1 Gbps" {...bind("max_speed")} />
      <TextField label="Reason" hint={REASON_HINT} {...bind("reason")} />
    </PreviewedForm>
  );
}

export function WithdrawFactForm({ id }: { id: number }) {
  const [{ reason }, bind] = useFields({ reason: "" });
  const send = (dry_run: boolean, idempotencyKey: string) =>
    call("POST /remeterings/:fact/withdraw", { fact: String(id), body: { reason, dry_run }, idempotencyKey });
  return (
    <PreviewedForm submit="Withdraw fact" done={`Withdrew fact ${id}.`} send={send}>
      <TextField label="Reason" hint={REASON_HINT} {...bind("reason")} />
    </PreviewedForm>
  );
}

const RENAME_KINDS = [
  { value: "device", label: "A device" },
  { value: "port", label: "A port" },
  { value: "isp", label: "An ISP" },
] as const;

export function RenameForm() {
  const [{ device, ...fields }, bind] = useFields({
    kind: "device" as (typeof RENAME_KINDS)[number]["value"],
    device: "",
    old: "",
    new: "",
    reason: "",
  });
  const isPort = fields.kind === "port";
  const send = (dry_run: boolean, idempotencyKey: string) =>
    call("POST /renames", { body: { ...fields, device: isPort ? device : undefined, dry_run }, idempotencyKey });
  return (
    <PreviewedForm submit="Rename" done={`${fields.old} is now ${fields.new}.`} send={send}>
      <SelectField
        label="What"
        options={RENAME_KINDS.filter(({ value }) => mayRename(session().role, value))}
        {...bind("kind")}
      />
      {isPort && <TextField label="Device" {...bind("device")} />}
      <Pair>
        <TextField label="Old name" {...bind("old")} />
        <TextField label="New name" {...bind("new")} />
      </Pair>
      <TextField label="Reason" hint={REASON_HINT} {...bind("reason")} />
    </PreviewedForm>
  );
}

export function AcceptForm({ finding: { device, kind, port }, period }: { finding: Finding; period: string }) {
  const [{ always }, bind] = useFields({ always: false });
  const accept = async (reason: string, idempotencyKey: string) => {
    await call("POST /acceptances", {
      body: { device, kind, port: port ?? undefined, period, always, reason },
      idempotencyKey,
    });
    return `Accepted ${kind} on ${device}.`;
  };
  return (
    <ReasonForm submit="Accept finding" action={accept}>
      <p>The lines are then billed as they were metered, and the finding no longer holds a closing or enforcement.</p>
      <CheckField label={`In every period, not only ${period}`} {...bind("always")} />
    </ReasonForm>
  );
}
