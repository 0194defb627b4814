import { codeOf, messageOf } from "../../../common/failure.ts";
import type { Outcome } from "../../ledger/deliveries.ts";
import { oneLine } from "../notice.ts";

const LONGEST_REPLY = 300;

/** What came of one attempt, in words that are safe to keep and show. */
export interface Result {
  outcome: Outcome;
  reply: string;
}

export function result(outcome: Outcome, reply: string): Result {
  return { outcome, reply: oneLine(reply).trim().slice(0, LONGEST_REPLY) };
}

/** Node gives no message when every address of a host has refused. */
export function wordsOf(error: unknown): string {
  return messageOf(error) || codeOf(error) || "the connection failed";
}
