import { useLayoutEffect, useState } from "preact/hooks";

/** A value shared by the whole app. Components that call `use` re-render when it is set. */
export function createStore<Value>(value: Value) {
  const listeners = new Set<() => void>();
  return {
    get: () => value,
    set(next: Value): void {
      value = next;
      for (const listener of listeners) listener();
    },
    use(): Value {
      const [, setSeen] = useState(value);
      useLayoutEffect(() => {
        const listener = () => setSeen(value);
        listeners.add(listener);
        listener();
        return () => void listeners.delete(listener);
      }, []);
      return value;
    },
  };
}
