import { useEffect } from "preact/hooks";
import { createStore } from "../data/store.ts";
import { Callout } from "./status.tsx";

const SHOWN_MS = 6000;
const latest = createStore<{ text: string } | null>(null);

/** Confirms what was just done. */
export function announce(text: string): void {
  latest.set({ text });
}

export function Toast() {
  const toast = latest.use();
  useEffect(() => {
    const timer = setTimeout(() => latest.set(null), SHOWN_MS);
    return () => clearTimeout(timer);
  }, [toast]);
  return (
    <div class="toasts" role="status">
      {toast && <Callout tone="good">{toast.text}</Callout>}
    </div>
  );
}
