import { useEffect, useState } from "preact/hooks";

const TYPING_PAUSE_MS = 350;

/** Returns `value` after it has stopped changing, so that typing does not send a request per keystroke. */
export function useDebounced<Value>(value: Value): Value {
  const [debounced, setDebounced] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setDebounced(value), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [value]);
  return debounced;
}
