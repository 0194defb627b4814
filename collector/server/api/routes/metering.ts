import { Failure } from "../../../../common/failure.ts";
import { type RemeterResult, remeter, withdrawFacts } from "../../../billing/remeter.ts";
import { type LineChange, sumByPeriod, type UsageFigures } from "../../../billing/remeter-effect.ts";
import { rename } from "../../../billing/rename.ts";
import { readRemeter } from "../../../imports/remeter.ts";
import { readRename } from "../../../imports/rename.ts";
import { readField, readFields } from "../../../imports/typed.ts";
import { serialNumber } from "../../../imports/values/figures.ts";
import { allFacts, inForce } from "../../../ledger/counter-facts.ts";
import { type Acceptance, acceptances } from "../../../ledger/findings.ts";
import { describeFacts } from "../../../metering/counter-facts.ts";
import { mayRename } from "../../../rules/access.ts";
import { acceptFinding, reopenFinding } from "../../../usage/verify/accept.ts";
import { verifySite } from "../../../usage/verify/report.ts";
import { type Handlers, inSnapshot, sliced } from "../call.ts";
import type { meteringEndpoints } from "../contract/metering.ts";
import { showPeriod } from "./shapes.ts";

const LINES_SHOWN = 200;

const showFigures = ({ downBytes, upBytes, overage }: UsageFigures) => ({
  down_bytes: downBytes,
  up_bytes: upBytes,
  overage,
});
const showAcceptance = (acceptance: Acceptance) => ({ ...acceptance, accepted: acceptance.acceptedMs });

function showEffect({ dryRun, changes }: { dryRun: boolean; changes: LineChange[] }) {
  return {
    dry_run: dryRun,
    periods: sumByPeriod(changes).map((sum) => ({ ...sum, ...showFigures(sum) })),
    lines: changes
      .slice(0, LINES_SHOWN)
      .map((change) => ({ ...change, before: showFigures(change.before), after: showFigures(change.after) })),
  };
}

function showRemetered(result: RemeterResult) {
  return { ...showEffect(result), id: result.id, ports: result.ports, pruned_before: result.prunedBefore };
}

export const meteringHandlers: Handlers<typeof meteringEndpoints> = {
  "GET /findings": (call) =>
    inSnapshot(call, async (snapshot) => {
      const { period, devices, findings, uplinks } = await verifySite(snapshot, call.query, call.nowMs);
      return {
        ...sliced(findings, call.query, (finding) => ({
          ...finding,
          lines: finding.lines.length,
          remeter: finding.remeter ?? null,
        })),
        period: showPeriod(period),
        devices,
        uplinks: uplinks.map((audit) => ({
          ...audit,
          ports: audit.ports.length,
          port_bytes: audit.portBytes,
          uplink_bytes: audit.uplinkBytes,
        })),
      };
    }),

  "GET /acceptances": ({ site, query }) => sliced(acceptances(site.ledger), query, showAcceptance),

  "POST /acceptances": async ({ site, body, author }) => showAcceptance(await acceptFinding(site, body, author)),

  "POST /acceptances/:acceptance/reopen": ({ site, params, body, author }) => {
    reopenFinding(site, readField(site, "acceptance", params.acceptance, serialNumber), body.reason, author);
    return { done: true };
  },

  "GET /remeterings": ({ site: { ledger }, query }) =>
    sliced(query.all ? allFacts(ledger) : inForce(allFacts(ledger)), query, (facts) => ({
      ...facts,
      port: facts.ports,
      from: facts.fromMs,
      until: facts.untilMs,
      fact: describeFacts(facts),
      withdrawn: facts.withdrawnMs,
    })),

  "POST /remeterings": async ({ site, body, author }) =>
    showRemetered(await remeter(site, readFields(site, body, readRemeter), author, { dryRun: body.dry_run })),

  "POST /remeterings/:fact/withdraw": async ({ site, params, body, author }) => {
    const id = readField(site, "fact", params.fact, serialNumber);
    return showRemetered(await withdrawFacts(site, id, body.reason, author, { dryRun: body.dry_run }));
  },

  "POST /renames": async ({ site, caller, body, author }) => {
    if (!mayRename(caller.role, body.kind)) {
      throw new Failure({ cause: "only an administrator may rename an ISP", remedy: "Ask one" }, "forbidden");
    }
    const result = await rename(site, readFields(site, body, readRename), author, body.dry_run);
    return { ...showEffect(result), notes: result.notes };
  },
};
