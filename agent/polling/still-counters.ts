// Finds 64-bit counters that stand still while the 32-bit ones count. The 32-bit ones are read only for a port that is
// up and has a counter that has not moved since the last poll.
import type { Stamp } from "../snmp/column.ts";
import type { SnmpFault } from "../snmp/fault.ts";
import type { Link } from "../snmp/link.ts";
import { readRows } from "./chosen-rows.ts";
import { type Counts, countsAt } from "./counters.ts";
import { mayBeUp, type Row, type Table } from "./table.ts";
import { columnsOf } from "./table-columns.ts";

/** The two widths are read a moment apart, so one difference between them proves nothing. */
const CHECKS_TO_LEAVE = 2;
/** A port that is merely idle is checked at one poll in this many. */
const IDLE_POLLS = 4;
/** Each change of width loses an interval, so the 64-bit counters must move for this many polls to be used again. */
const POLLS_TO_RETURN = 12;
const NO_VALUE = -1;

/** Moves a port to its 32-bit counters, starting with this poll's row, once its 64-bit ones prove to be stuck. */
export async function checkStillCounters(
  link: Link,
  table: Table,
  rows: Row[],
): Promise<{ fault: SnmpFault | null; stamp: Stamp | null } | undefined> {
  const { counters32 } = table.profile;
  if (!counters32 || table.absent.has(counters32.down) || table.absent.has(counters32.up)) return undefined;
  const due = rows.filter(isDue);
  if (due.length === 0) return undefined;
  const indexes = due.map(({ port }) => port.index);
  const read = await readRows(link, [counters32.down, counters32.up], indexes, table.ports.size);
  const columns = columnsOf(table, read).narrow;
  for (const [at, row] of due.entries()) {
    const narrow = columns && countsAt(columns, row.port.index, at);
    if (narrow) compare(row, narrow);
    if (row.port.wideIsStuck) table.skipped = new Set();
  }
  return read;
}

function isDue({ port, wide }: Row): boolean {
  if (wide?.bits !== 64) return false;
  const down = lowBits(wide.down);
  const up = lowBits(wide.up);
  const bothMoved = down !== port.lastDown && up !== port.lastUp;
  port.lastDown = down;
  port.lastUp = up;
  if (port.wideIsStuck) {
    port.movingPolls = bothMoved ? port.movingPolls + 1 : 0;
    port.wideIsStuck = port.movingPolls < POLLS_TO_RETURN;
    return false;
  }
  if (bothMoved) port.check = null;
  return !bothMoved && mayBeUp(port) && (!port.check || --port.check.pollsLeft <= 0);
}

/** A counter's low 30 bits show whether it has moved, and V8 stores so small a number without a further object. */
function lowBits(octets: bigint | null): number {
  return octets === null ? NO_VALUE : Number(BigInt.asUintN(30, octets));
}

function compare(row: Row, narrow: Counts): void {
  const { port, counts: wide } = row;
  const before = port.check;
  const [wideDown, wideUp] = [lowBits(wide.down), lowBits(wide.up)];
  const [narrowDown, narrowUp] = [lowBits(narrow.down), lowBits(narrow.up)];
  const [downIsStill, upIsStill] = [wideDown === before?.wideDown, wideUp === before?.wideUp];
  const differs =
    (downIsStill && narrowDown !== NO_VALUE && narrowDown !== before?.narrowDown) ||
    (upIsStill && narrowUp !== NO_VALUE && narrowUp !== before?.narrowUp);
  const wideMoved = !(downIsStill && upIsStill) && !differs;
  const differences = wideMoved ? 0 : (before?.differences ?? 0) + Number(differs);
  port.check = { wideDown, wideUp, narrowDown, narrowUp, differences, pollsLeft: before && !differs ? IDLE_POLLS : 1 };
  if (differences < CHECKS_TO_LEAVE || !narrow.paired) return;
  Object.assign(port, { wideIsStuck: true, movingPolls: 0, check: null, lastBits: narrow.bits });
  row.counts = narrow;
}
