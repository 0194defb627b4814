import {
  type Difference,
  differencesToRestate,
  keepAsClosed,
  listDifferences,
  restate,
} from "../../../billing/restate.ts";
import { type Handlers, inSnapshot } from "../call.ts";
import type { restatementEndpoints } from "../contract/restatements.ts";

function show(differences: Difference[]) {
  const items = differences.map(({ statement: { isp, period }, cause, moved, kept, shownIn }) => {
    return { isp, period: period.name, cause, moved, kept, shown_in: shownIn };
  });
  return { items };
}

export const restatementHandlers: Handlers<typeof restatementEndpoints> = {
  "GET /restatements": async (call) =>
    show(await inSnapshot(call, (snapshot) => listDifferences(snapshot, call.query))),

  "POST /restatements/apply": async ({ site, body, author }) => {
    const differences = await differencesToRestate(site, body, author.nowMs);
    restate(site, differences, body.reason, author);
    return show(differences);
  },

  "POST /restatements/keep": async ({ site, body, author }) => show(await keepAsClosed(site, body, author)),
};
