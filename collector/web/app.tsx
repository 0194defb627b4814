import { useEffect, useState } from "preact/hooks";
import { Failure, type Problem } from "../../common/failure.ts";
import { MINUTE_MS } from "../../common/units.ts";
import { call, problemsOf, unauthorizedCount } from "./data/client.ts";
import { useAddress } from "./data/router.ts";
import { beginSession, signedIn } from "./data/session.ts";
import { SignInFrame } from "./pages/sign-in/frame.tsx";
import { SignInPage } from "./pages/sign-in/sign-in.tsx";
import { WelcomePage } from "./pages/sign-in/welcome.tsx";
import { Shell } from "./shell/shell.tsx";
import { Problems } from "./ui/states.tsx";

const SESSION_CHECK_MS = 5 * MINUTE_MS;

export function App() {
  const { pathname, hash } = useAddress();
  return pathname === "/welcome" ? <WelcomePage key={hash} token={hash.slice(1)} /> : <RequireSession />;
}

/** Shows the sign-in form until there is a session. The URL is kept, so signing in returns to the same view. */
function RequireSession() {
  const session = signedIn.use();
  const unauthorized = unauthorizedCount.use();
  const [state, setState] = useState<"loading" | "signed-out" | "expired" | Problem[]>("loading");

  useEffect(() => {
    if (!session && state !== "loading") return;
    if (session && unauthorized === 0) return;
    // A 401 can mean a wrong password or an expired session. Ask the collector whether the session still exists.
    call("GET /session", {}).then(beginSession, (error) => {
      const noSession = error instanceof Failure && error.kind === "missing";
      if (noSession) signedIn.set(null);
      setState(noSession ? (session ? "expired" : "signed-out") : problemsOf(error));
    });
  }, [unauthorized]);

  // Refresh the session regularly: the billing period, the user's role or the browser's clock may change while the page
  // is open.
  useEffect(() => {
    const timer = setInterval(() => session && call("GET /session", {}).then(beginSession, () => {}), SESSION_CHECK_MS);
    return () => clearInterval(timer);
  }, [session]);

  if (session) return <Shell key={session.name} />;
  if (state === "loading") return null;
  if (typeof state === "string") return <SignInPage expired={state === "expired"} />;
  return (
    <SignInFrame title="linemeter is not available">
      <Problems problems={state} />
    </SignInFrame>
  );
}
