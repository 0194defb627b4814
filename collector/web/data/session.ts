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

/** For the pages behind the sign-in form, which are only drawn while there is one. */
export function session(): Session {
  const present = signedIn.get();
  if (!present) throw new Error("Nobody is signed in");
  return present;
}

/** Only decides what is offered; the collector decides what is allowed. */
export function may(route: RouteKey): boolean {
  return session().may.includes(route);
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
