import { useState } from "preact/hooks";
import { formatSpeed } from "../../../../common/units.ts";
import { coversDay } from "../../../rules/service.ts";
import { call } from "../../data/client.ts";
import { navigate } from "../../data/router.ts";
import { day, today } from "../../format/time.ts";
import { CheckField, Pair, TextField, useFields } from "../../ui/fields.tsx";
import { Form, ReasonForm } from "../../ui/form.tsx";
import { BONDED_HINT, bondedPorts } from "../lines/add-line.tsx";
import type { Line } from "./model.ts";

type Span = Line["spans"][number];

export function ChangeLineForm({ line: { line, spans }, latest }: { line: Line; latest: Span }) {
  const initial = {
    down: "",
    up: "",
    device: "",
    port: "",
    charge: latest.monthly_charge ?? "",
    bonded: latest.bonded?.map(({ port }) => port).join("; ") ?? "",
  };
  const [{ from, charge, bonded, moved, resume, ...values }, bind] = useFields({
    ...initial,
    from: today(),
    moved: false,
    resume: false,
  });
  const current = spans.find((span) => coversDay(span, from));
  const shown = current ?? latest;
  const change = async (reason: string, idempotencyKey: string) => {
    const body = {
      ...Object.fromEntries(Object.entries(values).filter(([, text]) => text !== "")),
      monthly_charge: charge === initial.charge ? undefined : charge || null,
      bonded: bonded === initial.bonded ? undefined : bondedPorts(bonded),
      from,
      moved: moved || undefined,
      resume: resume && !current,
      reason,
    };
    await call("POST /lines/:line/change", { line, body, idempotencyKey });
    return `Changed line ${line} from ${day(from)}.`;
  };
  return (
    <ReasonForm submit="Change line" action={change}>
      <p class="muted">Leave a speed, device or port empty to keep it.</p>
      <Pair>
        <TextField label="Speed down" optional placeholder={formatSpeed(shown.down_bps)} {...bind("down")} />
        <TextField label="Speed up" optional placeholder={formatSpeed(shown.up_bps)} {...bind("up")} />
        <TextField label="Device" optional placeholder={shown.device} {...bind("device")} />
        <TextField label="Port" optional placeholder={shown.port} {...bind("port")} />
        <TextField label="From" type="date" hint="The new values apply from this day on." {...bind("from")} />
        <TextField label="Monthly charge" optional hint="Empty for the tariff's rate." {...bind("charge")} />
        <TextField label="Bonded ports" optional hint={BONDED_HINT} {...bind("bonded")} />
      </Pair>
      <CheckField label="This is a move within the building, which is charged for" {...bind("moved")} />
      {from && !current && <CheckField label="Resume service, and its charges, from this day" {...bind("resume")} />}
    </ReasonForm>
  );
}

export function EndLineForm({ line }: { line: string }) {
  const [{ end, reason }, bind] = useFields({ end: today(), reason: "" });
  const save = async (idempotencyKey: string) => {
    await call("POST /lines/:line/end", { line, body: { end, reason: reason || undefined }, idempotencyKey });
    return `Line ${line} ends on ${day(end)}.`;
  };
  return (
    <Form danger submit="End line" action={save}>
      <TextField label="Last day in service" type="date" hint="Its port is free from the day after." {...bind("end")} />
      <TextField label="Reason" optional {...bind("reason")} />
    </Form>
  );
}

export function WithdrawLineForm({ line }: { line: string }) {
  const [all, setAll] = useState(false);
  const withdraw = async (reason: string, idempotencyKey: string) => {
    await call("POST /lines/:line/withdraw", { line, body: { reason, all }, idempotencyKey });
    navigate("/lines");
    return `Withdrew line ${line}.`;
  };
  return (
    <ReasonForm danger submit="Withdraw line" action={withdraw}>
      <p>
        For a line that should never have been entered. Whatever closed periods charged for it is given back. If its
        service has simply stopped, end it instead.
      </p>
      <CheckField label="Withdraw its orders and outage reports too" value={all} onChange={setAll} />
    </ReasonForm>
  );
}
