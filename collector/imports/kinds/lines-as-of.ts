// A lines file that is the state on one day: what it does to each line, and what staff should be told of that.
import { type AsOf, lineAsOf, listedEnd } from "../../inventory/as-of.ts";
import { clearAlarm, raiseAlarm } from "../../ledger/alarms.ts";
import { linesInService } from "../../ledger/inventory.ts";
import { statementsOf } from "../../ledger/statements.ts";
import { type Day, remembered } from "../../rules/calendar.ts";
import type { Line } from "../../rules/facts.ts";
import { spanOn } from "../../rules/service.ts";
import { counted, listed } from "../../rules/wording.ts";
import type { Site } from "../../site/site.ts";
import type { Header } from "../files/header.ts";

const MAX_NAMED = 20;
const MISSING = { kind: "lines-missing", subject: "lines", severity: "warning" } as const;

const REMARKS = {
  ended: "Ended by the file",
  resumed: "Put back in service, and charged for again, because the file lists them",
  endedLater:
    "Ended on the last day that is closed, although the file gives an earlier one. To refund those days, use `linemeter lines end`",
  neverServed:
    "Left as they are, because the file gives them no day in service. Correct their dates, or use `linemeter withdraw line`",
};

function unlistedIn({ headings }: Header): Pick<AsOf, "unlisted" | "unlistedOfCircuit"> {
  const lacks = (column: string) => !headings.has(column);
  const values = [
    ["monthly_charge", "monthlyCharge"],
    ["service", "circuit"],
    ["bonded", "bonded"],
  ] as const;
  return {
    unlisted: values.filter(([column]) => lacks(column)).map(([, value]) => value),
    unlistedOfCircuit: [
      ...(["term", "terminations", "package"] as const).filter(lacks),
      ...(lacks("miles") && lacks("ends") ? (["miles", "ends"] as const) : []),
    ],
  };
}

/** One review of such a file. */
export function reviewAsOf({ ledger }: Site, day: Day, header: Header) {
  const unlisted = unlistedIn(header);
  const closedThrough = remembered((isp: string) => statementsOf(ledger, isp).at(-1)?.period.last ?? "");
  const remarked: Record<keyof typeof REMARKS, string[]> = { ended: [], resumed: [], endedLater: [], neverServed: [] };
  return {
    revise(stored: Line, inFile: Line): Line {
      const line = lineAsOf(stored, inFile, { day, ...unlisted, closedThrough: closedThrough(stored.isp) });
      const [was, is, end] = [spanOn(stored, day), spanOn(line, day), listedEnd(inFile, day)];
      if (line.spans.length === 0) {
        remarked.neverServed.push(line.id);
        return stored;
      }
      if (was && !is) remarked[end && end < closedThrough(stored.isp) ? "endedLater" : "ended"].push(line.id);
      if (is && !was) remarked.resumed.push(line.id);
      return line;
    },
    /** A list with no `service` column holds no circuits, so those without a port are not missing from it. */
    missing: (isListed: (line: string) => boolean) =>
      linesInService(ledger, day, header.headings.has("service")).filter((line) => !isListed(line)),
    notes: (missing: string[]) => [
      ...Object.entries(remarked).flatMap(([kind, lines]) =>
        lines.length > 0 ? `${REMARKS[kind as keyof typeof REMARKS]}: ${listed(lines, MAX_NAMED)}.` : [],
      ),
      ...(missing.length > 0 ? [`${describeMissing(missing, day)}. ${MISSING_REMEDY}.`] : []),
    ],
  };
}

const MISSING_REMEDY = "Nothing was ended. Use `linemeter lines end`, or have the list give each one's last day";

function describeMissing(lines: string[], day: Day): string {
  return `The list of ${day} lacks ${counted(lines.length, "line")} still in service and charged for: ${listed(lines, MAX_NAMED)}`;
}

/** Nobody reads what a nightly job prints, so missing lines are shown in `status` and on the dashboard too. */
export function alarmIfMissing({ ledger }: Site, lines: string[], day: Day, nowMs: number): void {
  ledger.write(() => {
    if (lines.length === 0) clearAlarm(ledger, MISSING.kind, MISSING.subject);
    else raiseAlarm(ledger, { ...MISSING, cause: describeMissing(lines, day), remedy: MISSING_REMEDY }, nowMs);
  });
}
