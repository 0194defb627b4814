import type { ComponentChildren, InputHTMLAttributes } from "preact";
import { useId, useState } from "preact/hooks";
import { nowMs, typedTime } from "../format/time.ts";
import { Button } from "./button.tsx";
import { type Option, Options } from "./filters.tsx";

/** Form state. Returns the values and `bind`, which gives the `value` and `onChange` props for one field. */
export function useFields<Values extends object>(initial: Values) {
  const [values, setValues] = useState(initial);
  const bind = <Name extends keyof Values>(name: Name) => ({
    value: values[name],
    onChange: (value: Values[Name]) => setValues((last) => ({ ...last, [name]: value })),
  });
  return [values, bind] as const;
}

interface InputProps<Value> {
  label: string;
  hint?: string;
  value: Value;
  onChange: (value: Value) => void;
}

interface FieldProps {
  label: string;
  hint?: string;
  children: (control: { id: string; "aria-describedby"?: string }) => ComponentChildren;
}

export function Field({ label, hint, children }: FieldProps) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children({ id, "aria-describedby": hint && `${id}-hint` })}
      {hint && (
        <span class="detail" id={`${id}-hint`}>
          {hint}
        </span>
      )}
    </div>
  );
}

interface TextProps
  extends InputProps<string>,
    Pick<InputHTMLAttributes, "placeholder" | "autocomplete" | "minLength"> {
  type?: "text" | "password" | "date";
  optional?: boolean;
}

export function TextField({ label, hint, optional, onChange, type, ...input }: TextProps) {
  // Preact types an input's props as a union over `type`, so each type has to be narrowed separately.
  const kind = type === "date" ? { type } : type === "password" ? { type } : {};
  return (
    <Field label={optional ? `${label} (optional)` : label} hint={hint}>
      {(control) => (
        <input
          autocomplete="off"
          {...control}
          {...input}
          {...kind}
          required={!optional}
          onInput={(event) => onChange(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}

/**
 * A text field, because the native date-time picker implies the browser's time zone and cannot distinguish the hour
 * that repeats when daylight saving ends.
 */
export function TimeField({ label, hint, value, onChange, optional }: InputProps<string> & { optional?: boolean }) {
  return (
    <Field label={label} hint={hint}>
      {(control) => (
        <div class="input-group">
          <input
            {...control}
            autocomplete="off"
            placeholder="YYYY-MM-DD HH:MM"
            required={!optional}
            value={value}
            onInput={(event) => onChange(event.currentTarget.value)}
          />
          <Button label={`${label} now`} onClick={() => onChange(typedTime(nowMs()))}>
            Now
          </Button>
        </div>
      )}
    </Field>
  );
}

export function SelectField<Value extends string>(props: InputProps<Value> & { options: Option<NoInfer<Value>>[] }) {
  const { label, hint, value, options, onChange } = props;
  return (
    <Field label={label} hint={hint}>
      {(control) => (
        <select
          {...control}
          value={value}
          onChange={(event) => onChange(options[event.currentTarget.selectedIndex]?.value ?? value)}
        >
          <Options options={options} />
        </select>
      )}
    </Field>
  );
}

export function CheckField({ label, value, onChange, required }: InputProps<boolean> & { required?: boolean }) {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={value}
        required={required}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      {label}
    </label>
  );
}

export function Pair({ children }: { children: ComponentChildren }) {
  return <div class="pair">{children}</div>;
}
