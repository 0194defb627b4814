// A write that is retried with the same Idempotency-Key gets the stored response, and does not run again.
import { Failure } from "../../../common/failure.ts";
import { findAnswer, keepAnswer } from "../../ledger/idempotency.ts";
import type { Ledger } from "../../ledger/ledger.ts";
import { digest } from "../access/secrets.ts";
import type { Context } from "./call.ts";
import type { Endpoint } from "./contract/endpoint.ts";

interface Write {
  key: string;
  /** The request's method and URL. */
  target: string;
  body: unknown;
}

function conflict(cause: string, remedy: string): Failure {
  return new Failure({ place: "Idempotency-Key", cause, remedy }, "conflict");
}

/**
 * Requires an Idempotency-Key. Use it when the collector generates the id, since a retry could otherwise charge twice.
 */
export function requireKey({ keyed }: Context): void {
  if (keyed) return;
  const remedy = "Send this header with a value of your own, and the same again if you retry";
  throw new Failure({ place: "Idempotency-Key", cause: "without it, a retry would be entered twice", remedy });
}

export function createIdempotency(ledger: Ledger) {
  const running = new Set<string>();

  return async ({ caller, nowMs }: Context, { secret, slow }: Endpoint, write: Write, run: () => unknown) => {
    if (!/^[ -~]{1,200}$/.test(write.key)) {
      throw new Failure({
        place: "Idempotency-Key",
        cause: "it is not usable",
        remedy: "Use 1 to 200 ASCII characters",
      });
    }
    // Include the role and ISP, so that a caller whose rights have changed cannot replay a response made for the old
    // ones.
    const name = JSON.stringify([caller.key, caller.role, caller.isp, write.target, write.key]);
    const [key, request] = [digest(name), digest(secret ? "" : JSON.stringify(write.body ?? null))];
    const kept = findAnswer(ledger, key, nowMs);
    if (kept && !kept.request.equals(request)) throw conflict("it was used for a different request", "Use a new one");
    if (kept?.answer) return JSON.parse(kept.answer);
    if (kept) throw conflict("this was done, and a secret is never shown twice", "If it was lost, make another");
    if (running.has(name)) throw conflict("this request is still running", "Ask again shortly");

    function keep(answer: unknown): unknown {
      ledger.write(() => keepAnswer(ledger, key, { request, answer: secret ? null : JSON.stringify(answer) }, nowMs));
      return answer;
    }
    // Store the write and its response in one transaction, so that a crash cannot keep one without the other.
    if (!slow && !secret) return ledger.write(() => keep(run()));
    running.add(name);
    try {
      return keep(await run());
    } finally {
      running.delete(name);
    }
  };
}
