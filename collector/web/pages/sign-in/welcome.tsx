// The page that a one-time link opens. The token is in the URL fragment, so it never appears in a server's access log.
import { useEffect, useState } from "preact/hooks";
import type { Problem } from "../../../../common/failure.ts";
import { type Answer, call, problemsOf } from "../../data/client.ts";
import { navigate } from "../../data/router.ts";
import { beginSession } from "../../data/session.ts";
import { LinkButton } from "../../ui/button.tsx";
import { TextField } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import { Loading, Problems } from "../../ui/states.tsx";
import { SignInFrame } from "./frame.tsx";
import { useNewPassword } from "./new-password.tsx";

type Link = Answer<"POST /links/check">;

async function redeem(body: { token: string; name?: string; password?: string }): Promise<null> {
  beginSession(await call("POST /links/redeem", { body }));
  navigate("/", "replace");
  return null;
}

export function WelcomePage({ token }: { token: string }) {
  const [{ link, problems }, setState] = useState<{ link?: Link; problems?: Problem[] }>({});
  useEffect(() => {
    call("POST /links/check", { body: { token } })
      .then(async (checked) => (checked.purpose === "sign-in" ? redeem({ token }) : setState({ link: checked })))
      .catch((error) => setState({ problems: problemsOf(error) }));
  }, [token]);

  if (link) return <ChoosePassword token={token} link={link} />;
  return problems ? (
    <SignInFrame title="This link does not work">
      <Problems problems={problems} />
      <LinkButton href="/">Go to the dashboard</LinkButton>
    </SignInFrame>
  ) : (
    <SignInFrame title="Signing you in">
      <Loading />
    </SignInFrame>
  );
}

function ChoosePassword({ token, link }: { token: string; link: Link }) {
  const [name, setName] = useState("");
  const password = useNewPassword();
  const first = link.purpose === "setup";
  return (
    <SignInFrame title={first ? "Set up linemeter" : "Choose a password"} footnote="This link works only once.">
      <p class="muted">
        {first
          ? "Create the first administrator, who can then add everyone else."
          : `You will sign in as ${link.name}.`}
      </p>
      <Form
        submit="Save and sign in"
        action={async () => redeem({ token, name: first ? name : undefined, password: password.read() })}
      >
        {first && <TextField label="Name" autocomplete="username" value={name} onChange={setName} />}
        {password.fields}
      </Form>
    </SignInFrame>
  );
}
