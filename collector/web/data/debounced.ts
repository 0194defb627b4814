import { useEffect, useState } from "preact/hooks";

const TYPING_PAUSE_MS = 350;

/** Follows what is being typed once it has stopped changing, so that each key does not cost a request. */
export function useSettled<Value>(value: Value): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}
