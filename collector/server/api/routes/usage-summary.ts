import type { z } from "zod";
import { csvRows } from "../../../../common/csv.ts";
import { inSlices } from "../../../billing/snapshot.ts";
import type { SummaryView } from "../../../ledger/summary-view.ts";
import { dayAt } from "../../../rules/calendar.ts";
import { type Context, type Handlers, paged, spooled } from "../call.ts";
import type { summaryEndpoints } from "../contract/usage-summary.ts";
import { everyLine, searchLines } from "../line-search.ts";
import { overviewOf } from "./overview.ts";
import { freshness, STANDING_COLUMNS, showStanding, standingCells } from "./standings.ts";

type ViewQuery = z.output<(typeof summaryEndpoints)["GET /lines.csv"]["query"]>;

function viewOf({ isp, query }: Context & { query: ViewQuery }): SummaryView {
  const { q, device, level, state, slow_sync, sort, order } = query;
  const descending = order ? order === "desc" : sort !== "line" && sort !== "device";
  return { q, isp, device, levels: level, state, slowSync: slow_sync, sort, descending };
}

export const summaryHandlers: Handlers<typeof summaryEndpoints> = {
  "GET /overview": overviewOf,

  "GET /lines": async (call) => {
    const page = await searchLines(call.site.ledger, { ...viewOf(call), after: call.query.after }, call.query);
    return { ...paged(page, showStanding), ...freshness(call) };
  },

  "GET /lines.csv": async (call) => ({
    type: "text/csv",
    name: `lines-${dayAt(call.nowMs, call.site.zone)}.csv`,
    content: await spooled(call, async function* (snapshot) {
      yield csvRows([STANDING_COLUMNS]);
      for await (const rows of inSlices(snapshot, everyLine(snapshot.ledger, viewOf(call)))) {
        yield csvRows(rows.map(standingCells));
      }
    }),
  }),
};
