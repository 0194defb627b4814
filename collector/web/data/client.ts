// The only way in which the pages reach the collector. Its types come from the API's contract.
import { Failure, messageOf, type Problem } from "../../../common/failure.ts";
import type { Api, Refusal, RouteKey } from "../../server/api/contract/index.ts";
import { type Query, withQuery } from "./router.ts";
import { createStore } from "./store.ts";

export type Answer<Key extends RouteKey> = Api[Key]["response"];
export type ItemOf<Key extends RouteKey> = Answer<Key> extends { items: (infer Item)[] } ? Item : never;

/** Views come from the address bar as text, and the collector checks them, so only the names are fixed here. */
export type Target<Key extends RouteKey> = Api[Key]["params"] & {
  query?: { [Name in keyof NonNullable<Api[Key]["query"]>]?: Query[string] };
};

type Request<Key extends RouteKey> = Target<Key> & {
  body?: Api[Key]["body"] | File;
  /** An idempotency key, with which a write that is sent again is done only once. */
  once?: string;
  signal?: AbortSignal;
};

/** Counts the times that the collector has said that nobody is signed in. */
export const signedOut = createStore(0);

export function urlOf<Key extends RouteKey>(route: Key, target: Target<Key>): string {
  const values = new Map(Object.entries(target));
  const path = route.replace(/^\w+ /, "").replace(/:(\w+)/g, (_, name) => encodeURIComponent(String(values.get(name))));
  return withQuery(`/api/v1${path}`, target.query);
}

export async function call<Key extends RouteKey>(route: Key, request: Request<Key>): Promise<Answer<Key>> {
  const { body, once, signal } = request;
  const headers = new Headers({ Accept: "application/json", "X-Requested-With": "linemeter" });
  if (body) headers.set("Content-Type", body instanceof File ? "application/octet-stream" : "application/json");
  if (once) headers.set("Idempotency-Key", once);
  const response = await fetch(urlOf(route, request), {
    method: route.split(" ")[0],
    headers,
    body: body instanceof File ? body : JSON.stringify(body),
    signal,
  }).catch(() => {
    throw unavailable("The collector did not answer");
  });
  if (response.ok) return response.json();

  if (response.status === 401 && route !== "GET /session") signedOut.set(signedOut.get() + 1);
  // A proxy in front of the collector answers in its own way.
  const refusal: Partial<Refusal> | null = await response.json().catch(() => null);
  if (!refusal?.problems?.length) throw unavailable(`The collector answered with status ${response.status}`);
  throw new Failure(refusal.problems, response.status === 401 ? "missing" : "invalid");
}

function unavailable(cause: string): Failure {
  return new Failure({ cause, remedy: "Check your connection, and that linemeter is running" }, "unavailable");
}

export function problemsOf(error: unknown): Problem[] {
  return error instanceof Failure ? error.problems : [{ cause: messageOf(error), remedy: "Reload the page" }];
}
