import type { ComponentChildren, VNode } from "preact";
import { useContext, useState } from "preact/hooks";
import type { Problem } from "../../../common/failure.ts";
import { problemsOf } from "../data/client.ts";
import { reloadAll } from "../data/resource.ts";
import { Button } from "./button.tsx";
import { CloseDialog } from "./dialog.tsx";
import { TextField } from "./fields.tsx";
import { Problems } from "./states.tsx";
import { announce } from "./toast.tsx";

interface FormProps {
  submit: string;
  /** Given an idempotency key. Text that it returns is announced; an element takes the form's place. */
  action: (once: string) => Promise<string | VNode | null>;
  danger?: boolean;
  disabled?: boolean;
  children?: ComponentChildren;
}

// crypto.randomUUID is missing where the pages are served over plain HTTP.
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export function Form({ submit, action, danger, disabled, children }: FormProps) {
  const close = useContext(CloseDialog);
  const [once, setOnce] = useState(newKey);
  const [state, setState] = useState<{ busy?: true; problems?: Problem[]; result?: VNode }>({});

  const send = async () => {
    setState({ busy: true });
    try {
      const result = await action(once);
      setOnce(newKey());
      reloadAll();
      if (typeof result === "object") return setState({ result: result ?? undefined });
      setState({});
      close?.();
      announce(result);
    } catch (error) {
      setState({ problems: problemsOf(error) });
    }
  };
  const onSubmit = (event: Event) => {
    event.preventDefault();
    if (!state.busy) void send();
  };

  return (
    state.result ?? (
      <form class="stack" onSubmit={onSubmit}>
        {children}
        {state.problems && <Problems problems={state.problems} />}
        <div class="form-foot">
          {close && <Button onClick={close}>Cancel</Button>}
          <button
            type="submit"
            class={`button ${danger ? "danger" : "primary"}`}
            disabled={disabled}
            aria-disabled={state.busy}
          >
            {state.busy ? "Working…" : submit}
          </button>
        </div>
      </form>
    )
  );
}

interface ReasonFormProps extends Omit<FormProps, "action"> {
  action: (reason: string, once: string) => Promise<string>;
}

/** For a change that needs nothing but the reason for it. */
export function ReasonForm({ action, children, ...form }: ReasonFormProps) {
  const [reason, setReason] = useState("");
  return (
    <Form {...form} action={(once) => action(reason, once)}>
      {children}
      <TextField label="Reason" hint="It is kept in the audit trail." value={reason} onChange={setReason} />
    </Form>
  );
}
