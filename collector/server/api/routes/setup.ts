import {
  confirmedPatterns,
  confirmPattern,
  type Rematched,
  withdrawPattern,
} from "../../../inventory/port-matching.ts";
import { proposeMatches } from "../../../inventory/port-proposals.ts";
import { discoveries } from "../../../ledger/discoveries.ts";
import { endTrial, startTrial, trialOf } from "../../../notices/trial-mode.ts";
import { checklistOf } from "../../health/checklist.ts";
import { type Context, type Handlers, sliced } from "../call.ts";
import type { setupEndpoints } from "../contract/setup.ts";
import { changing } from "./entries.ts";

const OTHERS_SHOWN = 200;

function rematching(call: Context, change: () => Rematched) {
  const { lines, unread } = changing(call, change, (result) => result.lines);
  return { lines: lines.length, unread };
}

export const setupHandlers: Handlers<typeof setupEndpoints> = {
  "GET /checklist": async ({ site, nowMs }) => ({ steps: await checklistOf(site, nowMs) }),

  "GET /discoveries": ({ site, query }) =>
    sliced(discoveries(site.ledger), query, (each) => ({ ...each, time: each.timeMs, not_for_sale: each.notForSale })),

  "GET /port-matches": async ({ site, nowMs }) => {
    const { proposals, others, unreadDevices } = await proposeMatches(site, nowMs);
    return {
      proposals: proposals.map((proposal) => ({ ...proposal, tied: proposal.isTied })),
      others: others.slice(0, OTHERS_SHOWN),
      other_count: others.length,
      unread_devices: unreadDevices,
      confirmed: confirmedPatterns(site),
    };
  },

  "POST /port-matches": (call) => rematching(call, () => confirmPattern(call.site, call.body, call.author)),

  "POST /port-matches/withdraw": (call) => rematching(call, () => withdrawPattern(call.site, call.body, call.author)),

  "GET /trial": ({ site, nowMs }) => {
    const { sinceMs, held } = trialOf(site, nowMs);
    return { since: sinceMs, held };
  },

  "POST /trial/start": ({ site, body, author }) => {
    startTrial(site, body.reason, author);
    return { done: true };
  },

  "POST /trial/end": ({ site, body, author }) => ({ held: endTrial(site, body, author) }),
};
