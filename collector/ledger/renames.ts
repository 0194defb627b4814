// Changes a name or an id in every table that holds it. The tables are found from the schema, so that a new one is never
// missed: a TEXT column `device`, `port` or `isp` holds a name, and an INTEGER one holds an id.
import type { Ledger } from "./ledger.ts";
import type { PortName } from "./ports.ts";
import { queueIspSeriesDeletions } from "./series-deletions.ts";

/** These record what was so at the time, or are kept in step by triggers. */
const LEFT_AS_THEY_ARE = ["audit", "standing_totals"];

function tablesWith(ledger: Ledger, column: string, type: "TEXT" | "INTEGER"): string[] {
  return ledger
    .sql<string>(
      `SELECT t.name FROM pragma_table_list t JOIN pragma_table_info(t.name) c
       WHERE t.schema = 'main' AND t.type = 'table' AND c.name = ? AND c.type = ? ORDER BY t.name`,
    )
    .pluck()
    .all(column, type)
    .filter((table) => !LEFT_AS_THEY_ARE.includes(table));
}

/** Where a table already has the same row under the new value, that row stays. */
function replace(ledger: Ledger, tables: string[], set: string, where: string, values: object): void {
  for (const table of tables) {
    ledger.sql(`UPDATE OR IGNORE ${table} SET ${set} WHERE ${where}`).run(values);
    ledger.sql(`DELETE FROM ${table} WHERE ${where}`).run(values);
  }
}

export function replaceDeviceName(ledger: Ledger, from: string, to: string): void {
  replace(ledger, tablesWith(ledger, "device", "TEXT"), "device = @to", "device = @from", { from, to });
  const renamed = "SELECT json_group_array(DISTINCT iif(value = @from, @to, value)) FROM json_each(devices)";
  ledger.sql(`UPDATE tokens SET devices = (${renamed}) WHERE devices IS NOT NULL`).run({ from, to });
  ledger.sql("UPDATE OR IGNORE devices SET name = @to, lines_changed = 1 WHERE name = @from").run({ from, to });
}

/** Gives what is left of one device to another, and deletes it. Its ports must have been moved. */
export function absorbDevice(ledger: Ledger, from: number, to: number): void {
  replace(ledger, tablesWith(ledger, "device", "INTEGER"), "device = @to", "device = @from", { from, to });
  ledger.sql("DELETE FROM devices WHERE id = ?").run(from);
}

export function replacePortName(ledger: Ledger, device: string, from: string, to: string): void {
  const withDevice = tablesWith(ledger, "device", "TEXT");
  const tables = tablesWith(ledger, "port", "TEXT").filter((table) => withDevice.includes(table));
  replace(ledger, tables, "port = @to", "device = @device AND port = @from", { device, from, to });
}

export function movePort(ledger: Ledger, portId: number, deviceId: number, name: string): void {
  ledger.sql("UPDATE ports SET device = ?, name = ? WHERE id = ?").run(deviceId, name, portId);
}

/** Adds one port's history to another's, and deletes it. Its chunks must have been moved. */
export function absorbPort(ledger: Ledger, from: number, to: number): void {
  const days = "day IN (SELECT day FROM usage_days) AND port = @from";
  ledger
    .sql(
      `INSERT INTO usage SELECT day, @to, down, up, down_ms, up_ms, narrow, format_1 FROM usage WHERE ${days}
       ON CONFLICT DO UPDATE SET down = down + excluded.down, up = up + excluded.up, down_ms = down_ms + excluded.down_ms,
         up_ms = up_ms + excluded.up_ms, narrow = max(narrow, excluded.narrow)`,
    )
    .run({ from, to });
  // These two are keyed by day first, and would otherwise be read whole.
  const byDay = ["usage", "meter_checkpoints"];
  for (const table of byDay) ledger.sql(`DELETE FROM ${table} WHERE ${days}`).run({ from });
  const others = tablesWith(ledger, "port", "INTEGER").filter((table) => !byDay.includes(table));
  replace(ledger, others, "port = @to", "port = @from", { from, to });
  const pruned = "SELECT max(pruned_ms) FROM ports WHERE id IN (@from, @to)";
  ledger.sql(`UPDATE ports SET pruned_ms = (${pruned}) WHERE id = @to`).run({ from, to });
  ledger.sql("DELETE FROM ports WHERE id = ?").run(from);
}

export function replaceIspId(ledger: Ledger, from: string, to: string): void {
  replace(ledger, tablesWith(ledger, "isp", "TEXT"), "isp = @to", "isp = @from", { from, to });
  queueIspSeriesDeletions(ledger, to);
  ledger.sql("INSERT OR IGNORE INTO former_isp_ids VALUES (?, ?)").run(to, from);
}

/** Gives the waivers of an ISP's periods that have no frozen records the record ids that `renamed` returns. */
export function replaceWaivedRecords(
  ledger: Ledger,
  isp: string,
  renamed: (period: string, record: string) => string,
): void {
  const open = ledger
    .sql<{ period: string; record: string }>(
      `SELECT period, record FROM waivers w WHERE isp = ?
       AND NOT EXISTS (SELECT 1 FROM statements s WHERE s.isp = w.isp AND s.period = w.period)
       AND NOT EXISTS (SELECT 1 FROM advances a WHERE a.isp = w.isp AND a.period = w.period)`,
    )
    .all(isp);
  const update = ledger.sql("UPDATE waivers SET record = ? WHERE isp = ? AND period = ? AND record = ?");
  for (const { period, record } of open) update.run(renamed(period, record), isp, period, record);
}

export function formerIspIds(ledger: Ledger, isp: string): string[] {
  return ledger.sql<string>("SELECT former FROM former_isp_ids WHERE isp = ?").pluck().all(isp);
}

/** Whether the ISP has been given another id, and nothing has been entered under this one since. */
export function isRenamedAway(ledger: Ledger, isp: string): boolean {
  return (
    ledger.sql("SELECT 1 FROM former_isp_ids WHERE former = ?").get(isp) !== undefined && !hasIspRecords(ledger, isp)
  );
}

/** Whether the ledger holds lines, closed periods, charges or adjustments of this ISP. */
export function hasIspRecords(ledger: Ledger, isp: string): boolean {
  return ["lines", "statements", "advances", "adjustments", "charges"].some((table) =>
    ledger.sql(`SELECT 1 FROM ${table} WHERE isp = ?`).get(isp),
  );
}

/** A line that an agent is restricting on the device, or on just that port. */
export function restrictedLineOn(
  ledger: Ledger,
  { device, port }: { device: string; port?: PortName["port"] },
): string | undefined {
  const query =
    "SELECT line FROM measures WHERE ended_ms IS NULL AND agent IS NOT NULL AND device = ? AND port = coalesce(?, port)";
  return ledger.sql<string>(query).pluck().get(device, port);
}
