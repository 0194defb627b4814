import { Failure } from "../../../../common/failure.ts";
import { pullBrake, releaseBrake } from "../../../enforcement/brake.ts";
import {
  approveMeasure,
  endExemption,
  exemptLine,
  liftAll,
  liftRestriction,
  rejectMeasure,
} from "../../../enforcement/decisions.ts";
import {
  enforcementStatus,
  isOnSummedLimit,
  listExemptions,
  listMeasures,
  listRestrictionsOf,
} from "../../../enforcement/listing.ts";
import type { Measure } from "../../../ledger/measures.ts";
import type { Site } from "../../../site/site.ts";
import { confine, type Handlers } from "../call.ts";
import type { enforcementEndpoints } from "../contract/enforcement.ts";
import { namedCursor, nextAfter } from "./cursors.ts";
import { changing } from "./entries.ts";

/** A brake or an exemption. */
function showSince<Shown extends { actor: string; sinceMs: number }>(shown: Shown) {
  return { ...shown, by: shown.actor, since: shown.sinceMs };
}

function showRestriction<Shown extends Pick<Measure, "usedBytes" | "limitBytes" | "appliedMs" | "untilMs">>(
  shown: Shown,
) {
  const { usedBytes, limitBytes, appliedMs, untilMs } = shown;
  return { ...shown, used_bytes: usedBytes, limit_bytes: limitBytes, applied: appliedMs, until: untilMs };
}

function showMeasure(site: Site, measure: Measure) {
  const { orderBytes, approvedBy, openedMs, endedMs } = measure;
  return {
    ...showRestriction(measure),
    summed: isOnSummedLimit(site, measure),
    order_bytes: orderBytes,
    approved_by: approvedBy,
    opened: openedMs,
    ended: endedMs,
  };
}

export const enforcementHandlers: Handlers<typeof enforcementEndpoints> = {
  "GET /enforcement": ({ site, nowMs }) => {
    const { brake, counts, isps } = enforcementStatus(site, nowMs);
    return {
      brake: brake ? showSince(brake) : null,
      measures: Object.fromEntries(counts.map(({ state, measures }) => [state, measures])),
      isps: isps.map((policy) => ({ ...policy, action: policy.action ?? null, grace_ms: policy.graceMs })),
    };
  },

  "POST /enforcement/brake": ({ site, body, author }) => showSince(pullBrake(site, body.reason, author)),

  "POST /enforcement/release": ({ site, body, author }) => ({ released: releaseBrake(site, body.reason, author) }),

  "POST /enforcement/lift": ({ site, caller, body, author }) => ({
    lifted: liftAll(site, body.reason, author, confine(site, caller, body.isp)),
  }),

  "GET /measures": (call) => {
    const page = listMeasures(call.site, { ...call.query, before: namedCursor(call, "measures", call.query.before) });
    return { items: page.items.map((measure) => showMeasure(call.site, measure)), next: nextAfter(page) };
  },

  "POST /measures/:measure/approve": (call) => {
    const approve = () => approveMeasure(call.site, call.params.measure, call.author);
    return showMeasure(
      call.site,
      changing(call, approve, ({ line }) => [line]),
    );
  },

  "POST /measures/:measure/reject": ({ site, params, body, author }) =>
    showMeasure(site, rejectMeasure(site, params.measure, body.reason, author)),

  "POST /measures/:measure/lift": ({ site, params, body, author }) =>
    showMeasure(site, liftRestriction(site, params.measure, body.reason, author, body.by_hand)),

  "GET /restrictions": (call) => {
    const { site, isp, query } = call;
    if (isp === undefined)
      throw new Failure({ place: "isp", cause: "no ISP is named", remedy: "Name one, or list /measures" });
    const page = listRestrictionsOf(site, isp, { ...query, before: namedCursor(call, "measures", query.before) });
    return {
      items: page.items.map((each) => ({ ...showRestriction(each), ended: each.liftedMs })),
      next: nextAfter(page),
    };
  },

  "GET /exemptions": ({ site, query }) => {
    const { items, next } = listExemptions(site, query);
    return { items: items.map(showSince), next };
  },

  "PUT /lines/:line/exemption": ({ site, params, body, author }) =>
    showSince(exemptLine(site, params.line, body.reason, author)),

  "DELETE /lines/:line/exemption": ({ site, params, author }) => {
    endExemption(site, params.line, author);
    return { done: true };
  },
};
