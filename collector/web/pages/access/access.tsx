import { Page } from "../../ui/page.tsx";
import { Tokens } from "./tokens.tsx";
import { Users } from "./users.tsx";

export function AccessPage() {
  return (
    <Page title="Access" about="People sign in with a password, and programs with a token.">
      <Users />
      <Tokens />
    </Page>
  );
}
