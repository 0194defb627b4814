import type { RouteKey } from "../../server/api/contract/index.ts";
import { setSiteClock } from "../format/time.ts";
import type { Answer } from "./client.ts";
import { createStore } from "./store.ts";

type Session = Answer<"GET /session">;

export const signedIn = createStore<Session | null>(null);

export function beginSession(session: Session): void {
  setSiteClock(session.timezone, session.now);
  signedIn.set(session);
}

/** The current session. Call it only from pages that are rendered after sign-in. */
export function session(): Session {
  const current = signedIn.get();
  if (!current) throw new Error("Nobody is signed in");
  return current;
}

/** Whether the user may call a route. This only shows or hides controls; the collector enforces access. */
export function may(route: RouteKey): boolean {
  return session().may.includes(route);
}

/** The name of the current billing period of a signed-in ISP. */
export function ownPeriod(): string {
  return session().isps[0]?.period.name ?? "";
}

export function isStaff(): boolean {
  return session().role !== "isp";
}

export function ispName(id: string): string {
  return session().isps.find((isp) => isp.id === id)?.name ?? id;
}

export function ispOptions() {
  return session().isps.map(({ id, name }) => ({ value: id, label: name }));
}
