// The API client through which every page calls the collector. Its types come from the API contract.
import { Failure, messageOf, type Problem } from "../../../common/failure.ts";
import type { Api, Refusal, RouteKey } from "../../server/api/contract/index.ts";
import { type Query, withQuery } from "./router.ts";
import { createStore } from "./store.ts";

export type Answer<Key extends RouteKey> = Api[Key]["response"];
export type ItemOf<Key extends RouteKey> = Answer<Key> extends { items: (infer Item)[] } ? Item : never;

/**
 * A route's path and query parameters. Query values come from the URL as text and the collector validates them, so only
 * their names are type-checked.
 */
export type Target<Key extends RouteKey> = Api[Key]["params"] & {
  query?: { [Name in keyof NonNullable<Api[Key]["query"]>]?: Query[string] };
};

type Request<Key extends RouteKey> = Target<Key> & {
  body?: Api[Key]["body"] | File;
  /** Lets the collector recognize a retried write and apply it only one time. */
  idempotencyKey?: string;
  signal?: AbortSignal;
};

/** Counts 401 responses. The app checks the session again whenever this changes. */
export const unauthorizedCount = createStore(0);

const ALLOW_CORRECTIONS = "Allow-Corrections";

/** The idempotency keys of the submissions whose corrections of closed periods the user has seen and confirmed. */
export const correctionsAllowed = new Set<string>();

/** True for the collector's refusal of a change that would correct a closed period. Its cause gives the amount. */
export function isCorrectionWarning({ place }: Problem): boolean {
  return place === ALLOW_CORRECTIONS;
}

export function urlOf<Key extends RouteKey>(route: Key, target: Target<Key>): string {
  const values = new Map(Object.entries(target));
  const path = route.replace(/^\w+ /, "").replace(/:(\w+)/g, (_, name) => encodeURIComponent(String(values.get(name))));
  return withQuery(`/api/v1${path}`, target.query);
}

export async function call<Key extends RouteKey>(route: Key, request: Request<Key>): Promise<Answer<Key>> {
  const { body, idempotencyKey, signal } = request;
  const headers = new Headers({ Accept: "application/json", "X-Requested-With": "linemeter" });
  if (body) headers.set("Content-Type", body instanceof File ? "application/octet-stream" : "application/json");
  if (idempotencyKey) {
    headers.set("Idempotency-Key", idempotencyKey);
    headers.set(ALLOW_CORRECTIONS, correctionsAllowed.has(idempotencyKey) ? "yes" : "no");
  }
  const response = await fetch(urlOf(route, request), {
    method: route.split(" ")[0],
    headers,
    body: body instanceof File ? body : JSON.stringify(body),
    signal,
  }).catch(() => {
    throw unavailable("The collector did not answer");
  });
  if (response.ok) return response.json();

  if (response.status === 401 && route !== "GET /session") unauthorizedCount.set(unauthorizedCount.get() + 1);
  // An error from a reverse proxy may not be JSON, or may not be in the API's format.
  const errorBody: Partial<Refusal> | null = await response.json().catch(() => null);
  if (!errorBody?.problems?.length) throw unavailable(`The collector answered with status ${response.status}`);
  throw new Failure(errorBody.problems, response.status === 401 ? "missing" : "invalid");
}

function unavailable(cause: string): Failure {
  return new Failure({ cause, remedy: "Check your connection, and that linemeter is running" }, "unavailable");
}

export function problemsOf(error: unknown): Problem[] {
  return error instanceof Failure ? error.problems : [{ cause: messageOf(error), remedy: "Reload the page" }];
}
