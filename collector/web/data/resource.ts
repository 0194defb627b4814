// The hook that fetches API data for a page, refreshes it, and reports when a refresh fails.
import { useEffect, useState } from "preact/hooks";
import type { Problem } from "../../../common/failure.ts";
import type { RouteKey } from "../../server/api/contract/index.ts";
import { nowMs } from "../format/time.ts";
import { type Answer, call, problemsOf, type Target, urlOf } from "./client.ts";
import { createStore } from "./store.ts";

export interface Resource<Data> {
  data: Data | undefined;
  problems: Problem[] | undefined;
  /** False while `data` is still the response to an earlier query. */
  current: boolean;
}

/** The refresh interval of pages that show live data. */
export const LIVE_MS = 15_000;
const REFRESH_TIMEOUT_MS = 20_000;

const reloadCount = createStore(0);

/** Data still on screen whose refresh failed, with the time of the last successful fetch. */
export const outdated = createStore<{ url: string; readMs: number; problems: Problem[] }[]>([]);

export function reloadAll(): void {
  reloadCount.set(reloadCount.get() + 1);
}

interface FetchState<Data> {
  url: string;
  data?: Data;
  readMs?: number;
  problems?: Problem[];
}

/**
 * Fetches a route, and again every `everyMs` if given. A null route fetches nothing. When only the query changes, the
 * old response stays on screen until the new one arrives.
 */
export function useResource<Key extends RouteKey>(
  route: Key | null,
  target: Target<Key>,
  everyMs?: number,
): Resource<Answer<Key>> {
  const url = route ? urlOf(route, target) : "";
  const [state, setState] = useState<FetchState<Answer<Key>>>({ url: "" });
  const reloads = reloadCount.use();

  useEffect(() => {
    if (!route) return;
    const cleanup = new AbortController();
    let timer: number | undefined;
    let busy = false;
    const read = async (timeout: AbortSignal[]) => {
      busy = true;
      const signal = AbortSignal.any([cleanup.signal, ...timeout]);
      const result = await call(route, { ...target, signal }).then(
        (data) => ({ data, readMs: nowMs(), problems: undefined }),
        (error) => ({ problems: problemsOf(error) }),
      );
      busy = false;
      if (cleanup.signal.aborted) return;
      setState((last) => ({ ...(last.url === url && last), ...result, url }));
      if (everyMs) timer = window.setTimeout(refresh, everyMs);
    };
    const refresh = () => {
      clearTimeout(timer);
      if (everyMs && !busy && !document.hidden) void read([AbortSignal.timeout(REFRESH_TIMEOUT_MS)]);
    };
    void read([]);
    document.addEventListener("visibilitychange", refresh, { signal: cleanup.signal });
    return () => {
      cleanup.abort();
      clearTimeout(timer);
    };
  }, [url, reloads, everyMs]);

  useEffect(() => {
    const { readMs, problems } = state;
    if (readMs === undefined || !problems) return;
    const entry = { url: state.url, readMs, problems };
    outdated.set([...outdated.get(), entry]);
    return () => outdated.set(outdated.get().filter((other) => other !== entry));
  }, [state]);

  const current = state.url === url;
  const samePath = state.url.split("?")[0] === url.split("?")[0];
  return { data: samePath ? state.data : undefined, problems: current ? state.problems : undefined, current };
}
