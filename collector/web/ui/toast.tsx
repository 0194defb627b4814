import { useEffect } from "preact/hooks";
import { createStore } from "../data/store.ts";
import { Callout } from "./status.tsx";

const TOAST_MS = 6000;
const latest = createStore<{ text: string } | null>(null);

/** Shows a confirmation message for a few seconds. */
export function showToast(text: string): void {
  latest.set({ text });
}

export function Toast() {
  const toast = latest.use();
  useEffect(() => {
    const timer = setTimeout(() => latest.set(null), TOAST_MS);
    return () => clearTimeout(timer);
  }, [toast]);
  return (
    <div class="toasts" role="status">
      {toast && <Callout tone="good">{toast.text}</Callout>}
    </div>
  );
}
