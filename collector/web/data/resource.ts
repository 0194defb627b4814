// Reads from the API, keeps what it read fresh, and owns up when it cannot.
import { useEffect, useState } from "preact/hooks";
import type { Problem } from "../../../common/failure.ts";
import type { RouteKey } from "../../server/api/contract/index.ts";
import { nowMs } from "../format/time.ts";
import { type Answer, call, problemsOf, type Target, urlOf } from "./client.ts";
import { createStore } from "./store.ts";

export interface Resource<Data> {
  data: Data | undefined;
  problems: Problem[] | undefined;
  /** False while `data` still answers an earlier query. */
  current: boolean;
}

/** How often a page that is watched all day asks again. */
export const LIVE_MS = 15_000;
const REFRESH_TIMEOUT_MS = 20_000;

const writes = createStore(0);

/** What is on the screen and could not be read again, with the time at which it was last read. */
export const outdated = createStore<{ url: string; readMs: number; problems: Problem[] }[]>([]);

export function reloadAll(): void {
  writes.set(writes.get() + 1);
}

interface Reading<Data> {
  url: string;
  data?: Data;
  readMs?: number;
  problems?: Problem[];
}

/** A null route reads nothing. While only the query changes, the old answer stays until the new one comes. */
export function useResource<Key extends RouteKey>(
  route: Key | null,
  target: Target<Key>,
  everyMs?: number,
): Resource<Answer<Key>> {
  const url = route ? urlOf(route, target) : "";
  const [reading, setReading] = useState<Reading<Answer<Key>>>({ url: "" });
  const written = writes.use();

  useEffect(() => {
    if (!route) return;
    const leaving = new AbortController();
    let timer: number | undefined;
    let busy = false;
    const read = async (timeout: AbortSignal[]) => {
      busy = true;
      const signal = AbortSignal.any([leaving.signal, ...timeout]);
      const result = await call(route, { ...target, signal }).then(
        (data) => ({ data, readMs: nowMs(), problems: undefined }),
        (error) => ({ problems: problemsOf(error) }),
      );
      busy = false;
      if (leaving.signal.aborted) return;
      setReading((last) => ({ ...(last.url === url && last), ...result, url }));
      if (everyMs) timer = window.setTimeout(refresh, everyMs);
    };
    const refresh = () => {
      clearTimeout(timer);
      if (everyMs && !busy && !document.hidden) void read([AbortSignal.timeout(REFRESH_TIMEOUT_MS)]);
    };
    void read([]);
    document.addEventListener("visibilitychange", refresh, { signal: leaving.signal });
    return () => {
      leaving.abort();
      clearTimeout(timer);
    };
  }, [url, written, everyMs]);

  useEffect(() => {
    const { readMs, problems } = reading;
    if (readMs === undefined || !problems) return;
    const entry = { url: reading.url, readMs, problems };
    outdated.set([...outdated.get(), entry]);
    return () => outdated.set(outdated.get().filter((other) => other !== entry));
  }, [reading]);

  const current = reading.url === url;
  const samePath = reading.url.split("?")[0] === url.split("?")[0];
  return { data: samePath ? reading.data : undefined, problems: current ? reading.problems : undefined, current };
}
