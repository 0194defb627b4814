import { useState } from "preact/hooks";
import { call } from "../../data/client.ts";
import { beginSession, session } from "../../data/session.ts";
import { moment } from "../../format/time.ts";
import { Card, FactList } from "../../ui/card.tsx";
import { TextField } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import { Page } from "../../ui/page.tsx";
import { useNewPassword } from "../sign-in/new-password.tsx";
import { describeRole } from "./roles.tsx";

export function AccountPage() {
  // Used as the form's key, so that a password change remounts the form and clears its fields.
  const [changes, setChanges] = useState(0);
  const { name, expires, timezone, version } = session();
  return (
    <Page title="Your account">
      <div class="columns top">
        <Card title="Password" about="Changing your password signs out your other sessions.">
          <div class="card-body">
            <PasswordForm key={changes} onChanged={() => setChanges(changes + 1)} />
          </div>
        </Card>
        <Card title="This session">
          <div class="card-body">
            <FactList
              facts={{
                Name: name,
                Role: describeRole(session()),
                Expires: expires && moment(expires),
                "Time zone": timezone,
                Version: `linemeter ${version}`,
                API: <a href="/api/v1/openapi.json">OpenAPI document</a>,
              }}
            />
          </div>
        </Card>
      </div>
    </Page>
  );
}

function PasswordForm({ onChanged }: { onChanged: () => void }) {
  const [current, setCurrent] = useState("");
  const password = useNewPassword();
  const change = async () => {
    await call("PUT /session/password", { body: { current: current || undefined, password: password.read() } });
    beginSession(await call("GET /session", {}));
    onChanged();
    return "Your password is changed.";
  };
  return (
    <Form submit="Save password" action={change}>
      {session().has_password && (
        <TextField
          label="Current password"
          type="password"
          autocomplete="current-password"
          value={current}
          onChange={setCurrent}
        />
      )}
      {password.fields}
    </Form>
  );
}
