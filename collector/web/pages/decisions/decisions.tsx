// What the pages of disputes and of requests have in common.
import { Clock } from "lucide-preact";
import { call, type ItemOf } from "../../data/client.ts";
import { useView } from "../../data/router.ts";
import { isStaff } from "../../data/session.ts";
import type { ButtonLook } from "../../ui/button.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { TextField, useFields } from "../../ui/fields.tsx";
import { Segments } from "../../ui/filters.tsx";
import { Form } from "../../ui/form.tsx";
import { IspPicker } from "../../ui/isp-picker.tsx";
import type { Status } from "../../ui/status.tsx";

export type Dispute = ItemOf<"GET /disputes">;
export type LineRequest = ItemOf<"GET /requests">;

export const STATES: Record<(Dispute | LineRequest)["state"], Status> = {
  open: { tone: "warn", label: "Open", icon: Clock },
  upheld: { tone: "good", label: "Upheld" },
  approved: { tone: "good", label: "Approved" },
  declined: { tone: "bad", label: "Declined" },
  withdrawn: { tone: "plain", label: "Withdrawn" },
};

const FILTERS = [
  { value: "", label: "All" },
  { value: "open", label: "Open" },
];

export function Filters() {
  const [{ show = "" }, change] = useView();
  return (
    <div class="toolbar">
      <Segments label="State" value={show} options={FILTERS} onChange={(show) => change({ show })} />
      <IspPicker />
    </div>
  );
}

interface RefusalProps extends ButtonLook {
  noun: "dispute" | "request";
  id: string;
  /** Names it in the dialog's title, as in "the request for L-100". */
  name: string;
}

/** Staff decline an open dispute or request. Its ISP withdraws it. */
export function DeclineOrWithdraw({ look, ...refusal }: RefusalProps) {
  const { noun, id, name } = refusal;
  if (isStaff()) {
    return (
      <DialogButton look={look} text="Decline" title={`Decline ${name}`}>
        <DeclineForm {...refusal} />
      </DialogButton>
    );
  }
  const withdraw = async (idempotencyKey: string) => {
    if (noun === "dispute") await call("POST /disputes/:dispute/withdraw", { dispute: id, idempotencyKey });
    else await call("POST /requests/:request/withdraw", { request: id, idempotencyKey });
    return `Withdrew ${name}.`;
  };
  return (
    <DialogButton look={look} text="Withdraw" title={`Withdraw ${name}`}>
      <Form danger submit={`Withdraw ${noun}`} action={withdraw}>
        <p>The carrier will not act on it.</p>
      </Form>
    </DialogButton>
  );
}

function DeclineForm({ noun, id, name }: RefusalProps) {
  const [body, bind] = useFields({ reason: "" });
  const decline = async (idempotencyKey: string) => {
    if (noun === "dispute") await call("POST /disputes/:dispute/decline", { dispute: id, body, idempotencyKey });
    else await call("POST /requests/:request/decline", { request: id, body, idempotencyKey });
    return `Declined ${name}.`;
  };
  return (
    <Form danger submit={`Decline ${noun}`} action={decline}>
      <TextField label="Reason" hint="The ISP will read this." {...bind("reason")} />
    </Form>
  );
}
