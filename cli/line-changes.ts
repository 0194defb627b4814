// Prints the bytes and dollars that `remeter` and `rename` change.
import { type LineChange, sumByPeriod } from "../collector/billing/remeter-effect.ts";
import { DIRECTIONS } from "../collector/rules/facts.ts";
import { counted } from "../collector/rules/wording.ts";
import { Figure } from "../common/csv.ts";
import { formatMoney, formatSize } from "../common/units.ts";
import { type Column, type Format, printListing, say } from "./output.ts";

const WHEN = ["before", "after"] as const;

const CHANGE_COLUMNS: Column<LineChange>[] = [
  ...(["period", "isp", "line"] as const).map((name): Column<LineChange> => ({ name, value: (row) => row[name] })),
  ...DIRECTIONS.flatMap((direction) =>
    WHEN.map((when): Column<LineChange> => {
      const value = (row: LineChange) => row[when][`${direction}Bytes`];
      return {
        name: `${direction}_bytes_${when}`,
        heading: when === "before" ? `${direction} before` : when,
        value,
        shown: (row) => formatSize(value(row)),
        right: true,
      };
    }),
  ),
  ...WHEN.map(
    (when): Column<LineChange> => ({
      name: `overage_${when}`,
      heading: when === "before" ? "overage before" : when,
      value: (row) => new Figure(row[when].overage.toFixed(2)),
      shown: (row) => formatMoney(row[when].overage),
      right: true,
    }),
  ),
  { name: "status", value: (row) => (row.closed ? "closed" : "open") },
];

const signedSize = (bytes: bigint) => (bytes < 0n ? `-${formatSize(-bytes)}` : `+${formatSize(bytes)}`);

export async function printLineChanges(format: Format, changes: LineChange[]): Promise<void> {
  if (changes.length > 0 || format !== "table") await printListing(format, CHANGE_COLUMNS, changes);
  for (const { isp, period, closed, lines, downBytes, upBytes, overage } of sumByPeriod(changes)) {
    const correction = closed && !overage.isZero() ? ", as a correction in the next open period" : "";
    const money = `${overage.gt(0) ? "+" : ""}${formatMoney(overage)} of overage${correction}`;
    say(
      `${period}, ${isp}: ${counted(lines, "line")}, ${signedSize(downBytes)} down, ${signedSize(upBytes)} up, ${money}.`,
    );
  }
}
