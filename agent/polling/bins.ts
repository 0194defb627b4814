// Turns quarter-hour bins into running counters, by adding each bin once it is complete. A bin's index is the port's,
// then its number: 1 is the latest complete one.
import { randomUUID } from "node:crypto";
import { MINUTE_MS } from "../../common/units.ts";
import type { CounterSource } from "../profiles/profile.ts";
import { sourceTicks } from "../protocol.ts";
import { cellAt, emptyColumn, type Stamp } from "../snmp/column.ts";
import type { SnmpFault } from "../snmp/fault.ts";
import type { Link } from "../snmp/link.ts";
import { getRows } from "../snmp/rows.ts";
import { numberOf } from "../snmp/values.ts";
import type { BinTotal, BinTotals } from "./bin-totals.ts";
import { type CounterColumns, countsAt } from "./counters.ts";
import { addDerivedRow } from "./sums.ts";

const BIN_MS = 15 * MINUTE_MS;
/** Devices keep a day of bins at most. */
const MAX_BINS = 96;

interface Bin {
  down: bigint;
  up: bigint;
  isValid: boolean;
  stamp: Stamp;
}

const keyOf = (bin: Bin | undefined) => bin && `${bin.down}/${bin.up}`;

export async function readBins(
  link: Link,
  source: CounterSource,
  rows: string[],
  totals: BinTotals,
): Promise<{ counters: CounterColumns; fault: SnmpFault | null }> {
  const nowMs = Date.now();
  const valid = source.bins?.valid;
  const ports = rows.map((index) => {
    const total = totals.get(`${source.down}.${index}`);
    const due = total ? Math.min(Math.max(0, Math.floor((nowMs - total.latestMs) / BIN_MS)), MAX_BINS) : 0;
    const indexes = Array.from({ length: total ? due + 2 : 1 }, (_, at) => `${index}.${at + 1}`);
    return { index, total, due, indexes };
  });
  const oids = [source.down, source.up, ...(valid ? [valid.oid] : [])];
  const { columns, fault } = await getRows(
    link,
    oids,
    ports.flatMap(({ indexes }) => indexes),
  );
  const [down = emptyColumn(""), up = emptyColumn(""), validity] = columns;
  const counters: CounterColumns = {
    down: { ...emptyColumn(source.down), whole: down.whole },
    up: { ...emptyColumn(source.up), whole: up.whole },
    sourceTicks: (index) => sourceTicks(totals.get(`${source.down}.${index}`)?.id ?? ""),
  };

  function binAt(index: string): Bin | undefined {
    const counts = countsAt({ down, up, encoding: source.encoding }, index, 0);
    if (!counts || counts.down === null || counts.up === null) return undefined;
    const code = numberOf(cellAt(validity, index));
    return { ...counts, down: counts.down, up: counts.up, isValid: code === null || !!valid?.values.includes(code) };
  }

  // After a partial read, a bin that is missing may exist. Nothing is added, and the next poll catches up.
  for (const { index, total, due, indexes } of down.whole ? ports : []) {
    const bins = indexes.map(binAt);
    const [newest] = bins;
    if (!newest) continue;
    const first = {
      cell: `${source.down}.${index}`,
      id: randomUUID(),
      down: "0",
      up: "0",
      latest: "",
      latestMs: nowMs,
    };
    const next = addNewBins(total ?? first, bins, due, nowMs);
    if (next !== total) totals.set(next);
    addDerivedRow(counters, index, { down: BigInt(next.down), up: BigInt(next.up), bits: 64, stamp: newest.stamp });
  }
  return { counters, fault };
}

/**
 * `due` bins are certain to have ended since the latest that was added, and one more may have. Finding that bin again
 * tells which. If it is no longer there, only those certain to be new are added.
 */
function addNewBins(total: BinTotal, bins: (Bin | undefined)[], due: number, nowMs: number): BinTotal {
  const likely = [due, due + 1, ...Array.from({ length: due }, (_, at) => due - 1 - at)];
  const count = likely.find((position) => keyOf(bins[position]) === total.latest) ?? Math.max(due, 1);
  if (count === 0) return total;
  const added = bins.slice(0, count).filter((bin) => bin?.isValid);
  const sum = (side: "down" | "up") =>
    String(added.reduce((all, bin) => all + (bin?.[side] ?? 0n), BigInt(total[side])));
  const latest = keyOf(bins[0]) ?? "";
  // Equal bins, as on an idle line, show no change, so they are counted by the clock.
  const latestMs = latest === total.latest ? Math.min(nowMs, total.latestMs + count * BIN_MS) : nowMs;
  return { ...total, down: sum("down"), up: sum("up"), latest, latestMs };
}
