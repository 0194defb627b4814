import { Copy } from "lucide-preact";
import { useContext, useEffect, useRef, useState } from "preact/hooks";
import { Button } from "../../ui/button.tsx";
import { CloseDialog } from "../../ui/dialog.tsx";
import { Field } from "../../ui/fields.tsx";
import { Callout } from "../../ui/status.tsx";

export function ShownOnce({ label, secret, hint }: { label: string; secret: string; hint: string }) {
  const close = useContext(CloseDialog);
  const input = useRef<HTMLInputElement>(null);
  const [copied, setCopied] = useState(false);
  useEffect(() => input.current?.focus(), []);
  const copy = () => {
    input.current?.select();
    // execCommand is deprecated, but navigator.clipboard is not available over plain HTTP.
    setCopied(document.execCommand("copy"));
  };
  return (
    <>
      <Callout tone="warn">Copy it now. It will not be shown again.</Callout>
      <Field label={label} hint={hint}>
        {(control) => (
          <div class="input-group">
            <input {...control} ref={input} readOnly value={secret} onFocus={(event) => event.currentTarget.select()} />
            <Button icon={Copy} onClick={copy}>
              {copied ? "Copied" : "Copy"}
            </Button>
          </div>
        )}
      </Field>
      <div class="form-foot">
        <Button look="primary" onClick={() => close?.()}>
          Done
        </Button>
      </div>
    </>
  );
}
