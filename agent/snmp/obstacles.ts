// Gets a walk past a row that it cannot read, and remembers the way for later walks.
import { SYS_DESCR, SYS_UPTIME } from "./column.ts";
import { abandon, type Cursor, oidOf, passObstacle } from "./cursor.ts";
import type { Link } from "./link.ts";
import { compareOids } from "./oid.ts";
import { failedAgain, isDueAgain } from "./quirks.ts";
import { canStepFrom, findResume } from "./resume.ts";

/** Each obstacle costs several requests to find, so a column with more is left for the next poll. */
const MAX_NEW_OBSTACLES = 100;
const MAX_OBSTACLES = 2000;

/** Whether the device gives any value at all, so that an error can be blamed on one cell. */
export async function answersAnything(link: Link, cursors: Cursor[]): Promise<boolean> {
  for (const oid of [SYS_UPTIME, SYS_DESCR, ...cursors.slice(-1).map(oidOf)]) {
    if (await canStepFrom(link, oid)) return true;
  }
  return false;
}

/** Reopens or ends a blocked cursor. Throws `SnmpFault` if the device stops answering. */
export async function unblock(link: Link, cursor: Cursor): Promise<void> {
  const { quirks } = link;
  const { column, index, fault } = cursor;
  if (!fault) return;
  const obstacles = quirks.obstacles.get(column.oid) ?? new Map();
  if (++cursor.timesBlocked > MAX_NEW_OBSTACLES || obstacles.size >= MAX_OBSTACLES) return abandon(cursor, fault);
  cursor.fault = null;
  if (fault.kind !== "disorder" && (await canStepFrom(link, oidOf(cursor)))) {
    // The error was temporary, or came from the uptime that every request also asks for.
    if (!quirks.refusesUptime && !(await canStepFrom(link, SYS_UPTIME))) {
      quirks.refusesUptime = true;
      quirks.notes.set("uptime", "It answers an error for its uptime, so its restarts cannot be seen.");
    }
    cursor.state = "open";
    return;
  }
  // Rows that came out of order must not be met again, so the search starts from the highest.
  const highest = [...(cursor.seen ?? [])].reduce((a, b) => (compareOids(a, b) < 0 ? b : a), index);
  const resumeAfter = await findResume(link, column.oid, highest);
  obstacles.set(index, { ...failedAgain(fault), rows: cursor.rows, resumeAfter });
  quirks.obstacles.set(column.oid, obstacles);
  cursor.obstacles = obstacles;
  passObstacle(cursor);
}

/** Tries those of a column's obstacles that are due, and forgets any that have gone. */
export async function retryObstacles(link: Link, column: string): Promise<void> {
  const obstacles = link.quirks.obstacles.get(column);
  for (const [index, obstacle] of obstacles ?? []) {
    if (!isDueAgain(obstacle)) continue;
    if (await canStepFrom(link, index ? `${column}.${index}` : column)) obstacles?.delete(index);
    else Object.assign(obstacle, failedAgain(obstacle.fault, obstacle));
  }
  if (obstacles?.size === 0) link.quirks.obstacles.delete(column);
}
