// The alarms that a delivery can raise.
import { quote } from "../../../common/failure.ts";
import { groupDigits } from "../../../common/units.ts";
import type { Alarm } from "../../ledger/alarms.ts";
import type { Token } from "../../ledger/tokens.ts";
import { formatLocalTime } from "../../rules/calendar.ts";
import { describeSkew } from "../../rules/wording.ts";

export const WRONG_CLOCK = "clock-wrong";

export function clockAlarm({ name, clockSkewMs }: { name: string; clockSkewMs: number }): Alarm {
  return {
    kind: WRONG_CLOCK,
    subject: name,
    severity: "fault",
    cause: `The clock of agent ${name} is ${describeSkew(clockSkewMs)}, so its readings are refused`,
    remedy: "Set both clocks by NTP",
  };
}

/** All unknown tokens share one alarm, so that unauthenticated clients cannot fill the ledger with alarms. */
export function tokenAlarm(token: Token | undefined, address: string): Alarm {
  const what = token
    ? `the ${token.revokedMs === null ? token.role : "revoked"} token ${quote(token.name)}`
    : "an unknown token";
  return {
    kind: "token-refused",
    subject: token?.name ?? "unknown",
    severity: "warning",
    cause: `A delivery from ${address} was refused because it used ${what}`,
    remedy: "If that is your agent, give it a token from `linemeter token create --role agent`; its spool is kept",
  };
}

/** `fromMs` is 0 if the ledger has nothing at all from the agent's spool. */
export function gapAlarm(name: string, { fromMs, toMs }: { fromMs: number; toMs: number }, zone: string): Alarm {
  const from = fromMs > 0 ? `from ${formatLocalTime(fromMs, zone)} ` : "";
  return {
    kind: "readings-not-kept",
    subject: name,
    severity: "fault",
    cause: `The ledger lacks what agent ${name} delivered ${from}until ${formatLocalTime(toMs, zone)}, and the agent no longer has it`,
    remedy:
      "Restore a later backup if there is one. Otherwise the counters cover that time, except across a restart or a RADIUS session that ended",
  };
}

interface Outcome {
  claimedName: string;
  refusedBatch: string | undefined;
  refusedReadings: number;
  /** Readings thinned since the agent's previous report. */
  thinned: number;
}

export function* deliveryAlarms(subject: string, outcome: Outcome): Generator<Alarm> {
  const { claimedName, refusedBatch, refusedReadings, thinned } = outcome;
  if (refusedBatch !== undefined) {
    const cause = `A batch from agent ${subject} was refused: ${refusedBatch}`;
    const remedy = "Fix the cause, then run `linemeter spool requeue` on the agent";
    yield { kind: "batch-refused", subject, severity: "fault", cause, remedy };
  }
  if (refusedReadings > 0) {
    const cause = `${groupDigits(refusedReadings)} readings from agent ${subject} were refused: they are dated in the future, over a year ago or at odds with the uptime, or their device has too many ports`;
    yield { kind: "readings-refused", subject, severity: "fault", cause, remedy: "Check the agent's clock" };
  }
  if (thinned > 0) {
    const cause = `The spool of agent ${subject} was full, and ${groupDigits(thinned)} old readings were thinned out`;
    const remedy = "Raise its spool.limit if the link is often down this long";
    yield { kind: "spool-thinned", subject, severity: "warning", cause, remedy };
  }
  if (claimedName !== subject) {
    const cause = `Agent ${quote(claimedName)} uses the token of ${quote(subject)}, and is shown under that name`;
    const remedy = "Give each agent its own token, named as its agent.id";
    yield { kind: "token-shared", subject, severity: "warning", cause, remedy };
  }
}
