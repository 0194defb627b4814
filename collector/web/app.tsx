import { useEffect, useState } from "preact/hooks";
import { Failure, type Problem } from "../../common/failure.ts";
import { MINUTE_MS } from "../../common/units.ts";
import { call, problemsOf, signedOut } from "./data/client.ts";
import { useAddress } from "./data/router.ts";
import { beginSession, signedIn } from "./data/session.ts";
import { Door } from "./pages/sign-in/frame.tsx";
import { SignInPage } from "./pages/sign-in/sign-in.tsx";
import { WelcomePage } from "./pages/sign-in/welcome.tsx";
import { Shell } from "./shell/shell.tsx";
import { Problems } from "./ui/states.tsx";

const SESSION_CHECK_MS = 5 * MINUTE_MS;

export function App() {
  const { pathname, hash } = useAddress();
  return pathname === "/welcome" ? <WelcomePage key={hash} token={hash.slice(1)} /> : <Guarded />;
}

/** The sign-in form takes the page's place and leaves the address alone, so signing in leads back to the same view. */
function Guarded() {
  const session = signedIn.use();
  const refusals = signedOut.use();
  const [state, setState] = useState<"asking" | "out" | "expired" | Problem[]>("asking");

  useEffect(() => {
    if (!session && state !== "asking") return;
    if (session && refusals === 0) return;
    // A wrong password is refused in the same way as a lapsed session, so the collector is asked which it was.
    call("GET /session", {}).then(beginSession, (error) => {
      const lapsed = error instanceof Failure && error.kind === "missing";
      if (lapsed) signedIn.set(null);
      setState(lapsed ? (session ? "expired" : "out") : problemsOf(error));
    });
  }, [refusals]);

  // A page may stay open while the period turns, a role changes, or the browser's clock drifts.
  useEffect(() => {
    const timer = setInterval(() => session && call("GET /session", {}).then(beginSession, () => {}), SESSION_CHECK_MS);
    return () => clearInterval(timer);
  }, [session]);

  if (session) return <Shell key={session.name} />;
  if (state === "asking") return null;
  if (typeof state === "string") return <SignInPage expired={state === "expired"} />;
  return (
    <Door title="Not available">
      <Problems problems={state} />
    </Door>
  );
}
