import type { ComponentChildren, VNode } from "preact";
import { useContext, useState } from "preact/hooks";
import type { Problem } from "../../../common/failure.ts";
import { correctionsAllowed, isCorrectionWarning, problemsOf } from "../data/client.ts";
import { reloadAll } from "../data/resource.ts";
import { Button } from "./button.tsx";
import { CloseDialog } from "./dialog.tsx";
import { TextField } from "./fields.tsx";
import { Problems } from "./states.tsx";
import { Callout } from "./status.tsx";
import { showToast } from "./toast.tsx";

interface FormProps {
  submit: string;
  /** Submits the form. A returned string is shown as a toast; a returned element replaces the form. */
  action: (idempotencyKey: string) => Promise<string | VNode | null>;
  danger?: boolean;
  disabled?: boolean;
  children?: ComponentChildren;
}

// crypto.randomUUID is not available over plain HTTP.
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export function Form({ submit, action, danger, disabled, children }: FormProps) {
  const close = useContext(CloseDialog);
  const [idempotencyKey, setIdempotencyKey] = useState(newKey);
  const [state, setState] = useState<{ busy?: true; problems?: Problem[]; result?: VNode }>({});

  const warnings = state.problems?.every(isCorrectionWarning) ? state.problems : undefined;

  const send = async () => {
    if (warnings) correctionsAllowed.add(idempotencyKey);
    setState({ busy: true });
    try {
      const result = await action(idempotencyKey);
      setIdempotencyKey(newKey());
      reloadAll();
      if (typeof result === "object") return setState({ result: result ?? undefined });
      setState({});
      close?.();
      showToast(result);
    } catch (error) {
      setState({ problems: problemsOf(error) });
    } finally {
      correctionsAllowed.delete(idempotencyKey);
    }
  };
  // The amounts shown were for the old values, so an edit needs a new confirmation.
  const onInput = () => warnings && setState({});
  const onSubmit = (event: Event) => {
    event.preventDefault();
    if (!state.busy) void send();
  };

  return (
    state.result ?? (
      <form class="stack" onSubmit={onSubmit} onInput={onInput}>
        {children}
        {warnings ? (
          <div class="stack" role="alert">
            {warnings.map(({ cause }) => (
              <Callout key={cause} tone="warn">
                {cause}.
              </Callout>
            ))}
          </div>
        ) : (
          state.problems && <Problems problems={state.problems} />
        )}
        <div class="form-foot">
          {close && <Button onClick={close}>Cancel</Button>}
          <button
            type="submit"
            class={`button ${danger ? "danger" : "primary"}`}
            disabled={disabled}
            aria-disabled={state.busy}
          >
            {state.busy ? "Working…" : warnings ? "Confirm the corrections" : submit}
          </button>
        </div>
      </form>
    )
  );
}

interface ReasonFormProps extends Omit<FormProps, "action"> {
  action: (reason: string, idempotencyKey: string) => Promise<string>;
  /** The reason is printed on the ISP's statement. */
  readByIsp?: boolean;
}

/** A form that also asks for the reason for the change. */
export function ReasonForm({ action, readByIsp, children, ...form }: ReasonFormProps) {
  const [reason, setReason] = useState("");
  return (
    <Form {...form} action={(idempotencyKey) => action(reason, idempotencyKey)}>
      {children}
      <TextField
        label="Reason"
        hint={readByIsp ? "The ISP will read this: it is printed on its statement." : "Recorded in the audit trail."}
        value={reason}
        onChange={setReason}
      />
    </Form>
  );
}
