import { Failure } from "../../../../common/failure.ts";
import { TextField, useFields } from "../../ui/fields.tsx";

const LEAST_LENGTH = 12;

/** Two fields for a new password, and `read`, which gives it if they agree. */
export function useNewPassword() {
  const [{ password, again }, bind] = useFields({ password: "", again: "" });
  const kind = { type: "password", autocomplete: "new-password", minLength: LEAST_LENGTH } as const;
  return {
    fields: (
      <>
        <TextField label="New password" hint={`At least ${LEAST_LENGTH} characters.`} {...kind} {...bind("password")} />
        <TextField label="Repeat it" {...kind} {...bind("again")} />
      </>
    ),
    read(): string {
      if (password !== again) throw new Failure({ cause: "The two passwords differ", remedy: "Type them again" });
      return password;
    },
  };
}
