import { Failure } from "../../../../common/failure.ts";
import { MIN_PASSWORD_LENGTH } from "../../../rules/access.ts";
import { TextField, useFields } from "../../ui/fields.tsx";

/** The fields for a new password and its confirmation. `read` returns the password, or throws if the two differ. */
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
        <TextField label="Confirm new password" {...kind} {...bind("again")} />
      </>
    ),
    read(): string {
      if (password !== again) throw new Failure({ cause: "The two passwords differ", remedy: "Type them again" });
      return password;
    },
  };
}
