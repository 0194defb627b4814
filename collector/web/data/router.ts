// Client-side routing. The URL holds all view state, so that any view can be bookmarked, reloaded or shared.
import { createStore } from "./store.ts";

export type Query = Record<string, string | number | boolean | null | undefined>;

const address = createStore(new URL(location.href));

export const useAddress = address.use;

/** Appends a query string to a path, leaving out empty values. */
export function withQuery(path: string, query: Query = {}): string {
  const given = Object.entries(query).flatMap(([name, value]) => ((value ?? "") === "" ? [] : [[name, String(value)]]));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

/** A template tag that URL-encodes each inserted value, because an id may contain any character. */
export function path(parts: TemplateStringsArray, ...ids: string[]): string {
  return String.raw(parts, ...ids.map(encodeURIComponent));
}

export function navigate(to: string, how: "push" | "replace" = "push"): void {
  history[how === "push" ? "pushState" : "replaceState"](null, "", to);
  address.set(new URL(location.href));
}

/**
 * The query string as state. A change resets `page` and `before` unless it sets them, so a new filter starts at page
 * one.
 */
export function useView(): [Record<string, string | undefined>, (change: Query, how?: "push" | "replace") => void] {
  return [Object.fromEntries(useAddress().searchParams), changeView];
}

function changeView(change: Query, how?: "push" | "replace"): void {
  const current = Object.fromEntries(new URLSearchParams(location.search));
  navigate(withQuery(location.pathname, { ...current, page: null, before: null, ...change }), how);
}

/** Makes plain links move between pages without a reload. */
export function followLinks(): void {
  addEventListener("popstate", () => address.set(new URL(location.href)));
  addEventListener("click", (event) => {
    const link = event.target instanceof Element ? event.target.closest("a") : null;
    if (!link || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    if (link.origin !== location.origin || link.hash || link.pathname.startsWith("/api/")) return;
    event.preventDefault();
    navigate(link.href);
  });
}
