// One enforcement run. It finds all the due lines before acting on any, so that the brake can stop the whole run.
import { setImmediate as nextTurn } from "node:timers/promises";
import { quote } from "../../common/failure.ts";
import { DAY_MS } from "../../common/units.ts";
import { linesOver } from "../ledger/enforcement.ts";
import { refuseDuringImport } from "../ledger/imports.ts";
import { endedMeasuresOf, type Measure, measuresIn, openMeasureOf, WAITING_STATES } from "../ledger/measures.ts";
import { raiseNocNotice } from "../notices/raise.ts";
import { BRAKED, brakeIfTooMany, brakeOf } from "./brake.ts";
import { placeOrder } from "./ordering.ts";
import { type EnforcingSite, type Policy, policiesOf } from "./policy.ts";
import { advance, byPolicy, cancelOrLift, newMeasure, withhold } from "./steps.ts";
import { evaluate, reevaluate, type Verdict } from "./verdict.ts";

export const BATCH_LINES = 100;
const APPROVAL_EXPIRY_MS = DAY_MS;

/** A measure that only the brake could still prevent. */
interface Due {
  measure: Measure;
  policy: Policy;
}

/** Returns the number of lines evaluated. */
export async function runEnforcement(site: EnforcingSite, clock = Date.now, stopping?: AbortSignal): Promise<number> {
  const { ledger } = site;
  async function inBatches(lines: string[], work: (line: string, nowMs: number) => void): Promise<void> {
    for (let at = 0; at < lines.length && !stopping?.aborted; at += BATCH_LINES) {
      const nowMs = clock();
      ledger.write(() => {
        refuseDuringImport(ledger);
        for (const line of lines.slice(at, at + BATCH_LINES)) work(line, nowMs);
      });
      await nextTurn();
    }
  }

  const candidates = await findCandidates(site, clock());
  const dueLines: string[] = [];
  let counted = 0;
  await inBatches(candidates, (line, nowMs) => {
    const due = review(site, line, nowMs);
    if (due) dueLines.push(line);
    if (due?.measure.kind === "restriction" && !due.measure.cleared) counted++;
  });
  if (dueLines.length > 0) brakeIfTooMany(site, counted, clock());
  await inBatches(dueLines, (line, nowMs) => {
    const due = review(site, line, nowMs);
    if (due) act(site, due, nowMs);
  });
  return candidates.length;
}

async function findCandidates(site: EnforcingSite, nowMs: number): Promise<string[]> {
  const lines = new Set<string>();
  for (const page of measuresIn(site.ledger, WAITING_STATES, 1000)) {
    for (const { line } of page) lines.add(line);
    await nextTurn();
  }
  const isps = policiesOf(site, nowMs).map(({ isp }) => isp.id);
  for (const page of isps.length > 0 ? linesOver(site.ledger, isps) : []) {
    for (const line of page) lines.add(line);
    await nextTurn();
  }
  return [...lines];
}

/** Updates a line's waiting measure to match the current facts, or opens one. Returns the measure if it is due. */
function review(site: EnforcingSite, line: string, nowMs: number): Due | undefined {
  const open = openMeasureOf(site.ledger, line);
  if (open?.agent) return undefined;
  const verdicts = evaluate(site, line, nowMs);
  if (open) {
    const verdict = reevaluate(site, open, nowMs, verdicts);
    if (typeof verdict === "string") cancelOrLift(site, open, verdict, byPolicy(nowMs));
    else if (!verdict.obstacle || !firstUnblocked(verdicts)) return applyVerdict(site, open, verdict, nowMs);
    else cancelOrLift(site, open, "The other direction comes first.", byPolicy(nowMs));
  }
  const verdict = typeof verdicts === "string" ? undefined : (firstUnblocked(verdicts) ?? verdicts[0]);
  if (!verdict || endedMeasuresOf(site.ledger, line, verdict.plan.period).some((it) => it.overruled)) return undefined;
  return applyVerdict(site, newMeasure(verdict.plan, nowMs), verdict, nowMs);
}

function firstUnblocked(verdicts: Verdict[] | string): Verdict | undefined {
  return typeof verdicts === "string" ? undefined : verdicts.find((verdict) => !verdict.obstacle);
}

function applyVerdict(site: EnforcingSite, open: Measure, verdict: Verdict, nowMs: number): Due | undefined {
  const { plan, policy, obstacle } = verdict;
  const measure = { ...open, ...plan };
  if (obstacle) {
    withhold(site, measure, obstacle, nowMs);
    if (obstacle.rule === "ceiling" && open.rule !== "ceiling") alertOfCeiling(site, measure, obstacle.reason, nowMs);
  } else if (policy.mode === "dry-run") {
    const reason = "It is due, but this is a dry run.";
    if (open.state !== "dry-run") advance(site, { ...measure, approvedBy: null }, "dry-run", reason, byPolicy(nowMs));
  } else if (!isUpToDate(open, verdict, nowMs)) return { measure, policy };
  return undefined;
}

function needsApproval({ shuts }: Pick<Measure, "shuts">, { mode }: Policy): boolean {
  return shuts || mode !== "automatic";
}

/**
 * Whether a queued or proposed measure needs no change. A proposal is replaced only if it misstates what approval would
 * do.
 */
function isUpToDate(open: Measure, verdict: Verdict, nowMs: number): boolean {
  if (open.state === "queued") return mayBeSent(open, verdict, nowMs);
  const { plan, policy } = verdict;
  const isSame = open.shuts === plan.shuts && (open.orderBytes ?? 0n) <= (plan.orderBytes ?? 0n);
  return open.state === "proposed" && needsApproval(plan, policy) && isSame;
}

/** An approval expires after a day. It is also void if the approved action has since been changed to shut the port. */
export function mayBeSent(measure: Measure, { plan, policy, obstacle }: Verdict, nowMs: number): boolean {
  if (obstacle || policy.mode === "dry-run") return false;
  if (measure.approvedBy === null) return !needsApproval(plan, policy);
  return (measure.shuts || !plan.shuts) && nowMs - measure.changedMs < APPROVAL_EXPIRY_MS;
}

function act(site: EnforcingSite, { measure: due, policy }: Due, nowMs: number): void {
  const measure = { ...due, approvedBy: null, dueMs: due.kind === "restriction" ? nowMs : null };
  if (brakeOf(site)) withhold(site, due, BRAKED, nowMs);
  else if (needsApproval(measure, policy)) propose(site, measure, nowMs);
  else if (measure.kind === "order") placeOrder(site, measure, byPolicy(nowMs));
  else advance(site, measure, "queued", "Its grace time has run out.", byPolicy(nowMs));
}

function propose(site: EnforcingSite, measure: Measure, nowMs: number): void {
  const { id, line, kind, shuts } = measure;
  const what = kind === "order" ? "Ordering capacity" : shuts ? "Shutting the port" : "Restricting the port";
  advance(site, measure, "proposed", `${what} awaits approval.`, byPolicy(nowMs));
  const text = `${what} awaits approval for line ${quote(line)}, which is over its limit.`;
  const remedy = `Run \`linemeter enforcement approve ${id}\`, or reject it`;
  const notice = { kind: "approval-wanted", key: id, line, reference: id, text, remedy };
  raiseNocNotice(site, { ...notice, severity: "warning" }, nowMs);
}

function alertOfCeiling(site: EnforcingSite, { isp, period }: Measure, reason: string, nowMs: number): void {
  const text = `No more capacity is ordered for ISP ${quote(isp)}, so further use is billed as overage. ${reason}`;
  const remedy = "Ask the ISP whether it wants a higher enforcement.ceiling";
  const notice = { kind: "ceiling-reached", key: `${period} ${isp} ${reason}`, text, remedy };
  raiseNocNotice(site, { ...notice, severity: "warning" }, nowMs);
}
