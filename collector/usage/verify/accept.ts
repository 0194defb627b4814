// Staff accept a finding that they have looked into. It then no longer holds a closing or shields a line.
import { Failure, quote } from "../../../common/failure.ts";
import { type Author, audit } from "../../ledger/audit.ts";
import { type Acceptance, acceptances, addAcceptance, deleteAcceptance } from "../../ledger/findings.ts";
import { noteBulkChange } from "../../ledger/readings.ts";
import type { FindingKind } from "../../rules/findings.ts";
import type { Site } from "../../site/site.ts";
import { verifySite } from "./report.ts";

export interface AcceptRequest {
  device: string;
  kind: FindingKind;
  /** By default, every port of the device that has this finding. */
  port?: string;
  /** By default, the current period. */
  period?: string;
  /** Accept it in every period. */
  always?: boolean;
  reason: string;
}

/** Only an open finding can be accepted, so that a mistyped name is refused and hides nothing later. */
export async function acceptFinding(site: Site, request: AcceptRequest, author: Author): Promise<Acceptance> {
  const { device, kind, port = null, always, reason } = request;
  const { period, findings } = await verifySite(site, request, author.nowMs);
  const found = findings.find((each) => each.kind === kind && each.port === (port ?? each.port));
  if (!found) {
    const place = port === null ? quote(device) : `port ${quote(port)} of ${quote(device)}`;
    const remedy = "See the findings with `linemeter verify`. Name the period, and a port only if the finding has one";
    throw new Failure({ cause: `${place} has no open finding of kind ${kind} in ${period.name}`, remedy }, "missing");
  }
  const time = always
    ? { period: null, fromMs: null, untilMs: null }
    : { period: period.name, fromMs: period.startMs, untilMs: period.endMs };
  return site.ledger.write(() => {
    const acceptance = addAcceptance(site.ledger, {
      device,
      port,
      kind,
      ...time,
      reason,
      actor: author.actor,
      acceptedMs: author.nowMs,
    });
    audit(site.ledger, author, {
      action: "finding.accepted",
      subject: device,
      reason,
      after: { ...acceptance, detail: found.detail },
    });
    noteBulkChange(site.ledger);
    return acceptance;
  });
}

export function reopenFinding({ ledger }: Site, id: number, reason: string, author: Author): Acceptance {
  return ledger.write(() => {
    const before = acceptances(ledger).find((each) => each.id === id);
    if (!before) {
      throw new Failure(
        { cause: `there is no acceptance ${id}`, remedy: "See them with `linemeter verify accepted`" },
        "missing",
      );
    }
    deleteAcceptance(ledger, id);
    audit(ledger, author, { action: "finding.reopened", subject: before.device, reason, before });
    noteBulkChange(ledger);
    return before;
  });
}
