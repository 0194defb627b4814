import { useState } from "preact/hooks";
import { formatSpeed } from "../../../../common/units.ts";
import { addDays } from "../../../rules/calendar.ts";
import { call } from "../../data/client.ts";
import { navigate } from "../../data/router.ts";
import { day, today } from "../../format/time.ts";
import { CheckField, Pair, TextField, useFields } from "../../ui/fields.tsx";
import { Form, ReasonForm } from "../../ui/form.tsx";
import type { Line } from "./model.ts";

type Span = Line["spans"][number];

function typed({ down_bps, up_bps, ...span }: Span) {
  return { ...span, down: formatSpeed(down_bps), up: formatSpeed(up_bps) };
}

export function ChangeLineForm({ line: { line, spans }, latest }: { line: Line; latest: Span }) {
  const { device, port, down, up, monthly_charge } = typed(latest);
  const initial = { device, port, down, up, charge: monthly_charge ?? "", start: today(), moved: false };
  const [{ charge, ...next }, bind] = useFields(initial);
  const change = async (reason: string, once: string) => {
    const earlier = spans
      .filter(({ start }) => start < next.start)
      .map((span) => typed(span.end && span.end < next.start ? span : { ...span, end: addDays(next.start, -1) }));
    // A last day that is already set still holds.
    const end = latest.end && latest.end >= next.start ? latest.end : null;
    const body = { spans: [...earlier, { ...next, end, monthly_charge: charge || null }], reason };
    await call("PUT /lines/:line/spans", { line, body, once });
    return `Changed line ${line} from ${day(next.start)}.`;
  };
  return (
    <ReasonForm submit="Change line" action={change}>
      <Pair>
        <TextField label="Speed down" {...bind("down")} />
        <TextField label="Speed up" {...bind("up")} />
        <TextField label="Device" {...bind("device")} />
        <TextField label="Port" {...bind("port")} />
        <TextField label="From" type="date" hint="It replaces all from this day on." {...bind("start")} />
        <TextField label="Monthly charge" optional hint="In place of the tariff's rate." {...bind("charge")} />
      </Pair>
      <CheckField label="This is a move within the building, which is charged for" {...bind("moved")} />
    </ReasonForm>
  );
}

export function EndLineForm({ line }: { line: string }) {
  const [{ end, reason }, bind] = useFields({ end: today(), reason: "" });
  const save = async (once: string) => {
    await call("POST /lines/:line/end", { line, body: { end, reason: reason || undefined }, once });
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
  const withdraw = async (reason: string, once: string) => {
    await call("POST /lines/:line/withdraw", { line, body: { reason, all }, once });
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
