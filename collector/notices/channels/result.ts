import { codeOf, messageOf } from "../../../common/failure.ts";
import type { Outcome } from "../../ledger/deliveries.ts";
import { oneLine } from "../notice.ts";

const MAX_REPLY_LENGTH = 300;

/** The result of one delivery attempt. `reply` is safe to store and display. */
export interface Result {
  outcome: Outcome;
  reply: string;
  /** Set if the receiver is overloaded: it is sent nothing until the retry, which waits at least this long. */
  pauseMs?: number;
}

export function result(outcome: Outcome, reply: string): Result {
  return { outcome, reply: oneLine(reply).trim().slice(0, MAX_REPLY_LENGTH) };
}

/** Falls back to the error code, because Node gives no message when all of a host's addresses refuse the connection. */
export function errorText(error: unknown): string {
  return messageOf(error) || codeOf(error) || "the connection failed";
}
