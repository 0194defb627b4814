import { call } from "../../data/client.ts";
import { beginSession } from "../../data/session.ts";
import { TextField, useFields } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import { Callout } from "../../ui/status.tsx";
import { SignInFrame } from "./frame.tsx";

export function SignInPage({ expired }: { expired: boolean }) {
  const [body, bind] = useFields({ name: "", password: "" });
  const signIn = async () => {
    beginSession(await call("POST /session", { body }));
    return null;
  };
  return (
    <SignInFrame
      title="Sign in"
      footnote="Forgotten your password? An administrator can give you a one-time link. On a new site, linemeter prints the first link when it starts."
    >
      {expired && <Callout tone="info">Your session has ended. Sign in to continue where you left off.</Callout>}
      <Form submit="Sign in" action={signIn}>
        <TextField label="Name" autocomplete="username" {...bind("name")} />
        <TextField label="Password" type="password" autocomplete="current-password" {...bind("password")} />
      </Form>
    </SignInFrame>
  );
}
