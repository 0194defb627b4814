import { type OutageAmendment, outageStore } from "../../inventory/outages.ts";
import { CAUSES } from "../../rules/facts.ts";
import { counted } from "../../rules/wording.ts";
import type { Row } from "../row.ts";
import { time } from "../values/dates.ts";
import { choice, name } from "../values/names.ts";
import { factPerRow } from "./facts.ts";
import { KEY_BREAK } from "./kind.ts";

export const cause = choice(CAUSES, { "3rdparty": "third-party" });

/** Reads an outage's times and cause, leaving out those that the row does not give. */
export function readOutageAmendment(row: Row): OutageAmendment | undefined {
  const read = row.complete({
    beganMs: row.may("began", time),
    reportedMs: row.may("reported", time),
    restoredMs: row.may("restored", time),
    notifiedMs: row.may("notified", time),
    cause: row.may("cause", cause),
  });
  return read && Object.fromEntries(Object.entries(read).filter(([, value]) => value !== null));
}

export const outages = factPerRow({
  columns: {
    kind: "outages",
    required: ["outage", "line", "reported", "cause"],
    optional: ["began", "restored", "notified"],
    aliases: {
      outageid: "outage",
      lineid: "line",
      beganat: "began",
      reportedat: "reported",
      restoredat: "restored",
      notifiedat: "notified",
    },
  },
  entries: outageStore,
  read: (row) =>
    row.complete({
      id: row.need("outage", name),
      line: row.need("line", name),
      beganMs: row.may("began", time),
      reportedMs: row.need("reported", time),
      restoredMs: row.may("restored", time),
      notifiedMs: row.may("notified", time),
      cause: row.may("cause", cause),
    }),
  key: ({ id, line }) => id + KEY_BREAK + line,
  merge(site, report) {
    const stored = outageStore.stored(site.ledger, report);
    // Staff may have entered the cause since the file was made, and clearing it would take the credit back.
    const cause = report.cause ?? stored?.cause ?? null;
    // Delivering the notice of a restoration fills `notified`, and importing the same file again must not erase it.
    const notifiedMs = report.notifiedMs ?? (stored?.restoredMs === report.restoredMs ? stored.notifiedMs : null);
    return { ...report, cause, notifiedMs };
  },
  warning: {
    appliesTo: (report) => report.cause === null,
    text: (count) =>
      `No cause is given for ${counted(count, "report")}. A report earns no credit until \`linemeter outage cause\` sets one.`,
  },
});
