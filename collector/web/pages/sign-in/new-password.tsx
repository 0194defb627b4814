import { Failure } from "../../../../common/failure.ts";
import { MIN_PASSWORD_LENGTH } from "../../../rules/access.ts";
import { TextField, useFields } from "../../ui/fields.tsx";

/** Two fields for a new password, and `read`, which gives it if they agree. */
export function useNewPassword() {
  const [{ password, again }, bind] = useFields({ password: "", again: "" });
  const kind = { type: "password", autocomplete: "new-password", minLength: MIN_PASSWORD_LENGTH } as const;
  return {
    fields: (
      <>
        <TextField
          label="New password"
          hint={`At least ${MIN_PASSWORD_LENGTH} characters.`}
          {...kind}
          {...bind("password")}
        />
        <TextField label="Repeat it" {...kind} {...bind("again")} />
      </>
    ),
    read(): string {
      if (password !== again) throw new Failure({ cause: "The two passwords differ", remedy: "Type them again" });
      return password;
    },
  };
}
