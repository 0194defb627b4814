// Reads a spreadsheet of devices. Its cells stay text, to be checked as the settings are.
import type { Faults } from "../../collector/imports/faults.ts";
import { type Columns, headerNotes } from "../../collector/imports/files/header.ts";
import { openTable } from "../../collector/imports/files/open.ts";
import { type Source, withFile } from "../../collector/imports/files/source.ts";
import type { Cell, Table } from "../../collector/imports/files/table.ts";
import { plainText } from "../../collector/imports/row.ts";
import { takeDataRows } from "../../collector/imports/take-rows.ts";
import { type Problem, quote } from "../../common/failure.ts";
import { groupDigits } from "../../common/units.ts";

const MAX_DEVICES = 10_000;

const headed = (column: string, ...headings: string[]) => headings.map((heading) => [heading, column]);

/** Each column is a key of a device in the settings, with `auth_password` for `auth.password`. */
const COLUMNS: Columns = {
  kind: "devices",
  required: ["id", "address"],
  optional: [
    ...["snmp_port", "version", "community", "user", "context"],
    ...["auth_protocol", "auth_password", "privacy_protocol", "privacy_password"],
    ...["profile", "max_speed", "every", "inverted"],
  ],
  aliases: Object.fromEntries([
    ...headed("id", "device", "deviceid", "devicename", "name", "node", "nodename", "hostname", "tid"),
    ...headed("address", "ip", "ipaddress", "host", "managementip", "mgmtip"),
    ...headed("version", "snmp", "snmpversion"),
    ...headed("community", "snmpcommunity", "communitystring", "readcommunity", "rocommunity"),
    ...headed("user", "username", "snmpuser"),
    ...headed("privacy_protocol", "privprotocol"),
    ...headed("privacy_password", "privpassword"),
  ]),
  hasSecrets: true,
};

export interface DeviceRow {
  at: number;
  id: string;
  /** The cells that are filled in, by column. */
  values: Record<string, string>;
}

export interface SheetOptions {
  encoding?: string;
  sheet?: string;
}

function valuesOf({ header }: Table, cells: Cell[]): Record<string, string> {
  const filled = [...header.headings].map(([column, { index }]) => {
    const text = plainText(cells[index]);
    // Some programs export the whole number 161 as 161.0.
    return [column, column === "snmp_port" || column === "version" ? text.replace(/\.0+$/, "") : text];
  });
  const { snmp_port: port, ...values }: Record<string, string> = Object.fromEntries(filled.filter(([, text]) => text));
  if (port && values.address)
    values.address = /:.*:/.test(values.address) ? `[${values.address}]:${port}` : `${values.address}:${port}`;
  if (values.version)
    values.version = values.version
      .toLowerCase()
      .replace(/^(snmp)?\s*v?/, "")
      .replace(/^2$/, "2c");
  for (const column of ["auth_protocol", "privacy_protocol"]) {
    const protocol = values[column]?.toLowerCase().replace("-", "");
    if (protocol) values[column] = { sha1: "sha", aes128: "aes" }[protocol] ?? protocol;
  }
  return values;
}

/** Two rows that would poll one device under two ids are a slip in copying, and would bill its ports to other lines. */
const targetOf = ({ address = "", community, user, context }: Record<string, string>) =>
  JSON.stringify([address.toLowerCase().replace(/:161$/, ""), community, user, context]);

/** Problems are added to `faults`. A row that repeats an earlier one is left out. */
export function readDeviceSheet(
  source: Source,
  options: SheetOptions,
  faults: Faults,
): Promise<{ rows: DeviceRow[]; notes: string[] }> {
  return withFile(source, async (file) => {
    const table = await openTable({ ...file, ...options, columns: COLUMNS, onProgress() {} });
    const [byId, byTarget] = [new Map<string, DeviceRow>(), new Map<string, DeviceRow>()];
    const take = (at: number, values: Record<string, string>): Problem[] => {
      const { id = "" } = values;
      const [same, twin] = [byId.get(id), byTarget.get(targetOf(values))];
      const empty = COLUMNS.required.filter((column) => !values[column]);
      if (empty.length > 0) return empty.map((place) => ({ place, cause: "this is empty", remedy: "Fill it in" }));
      if (JSON.stringify(same?.values) === JSON.stringify(values)) return [];
      if (same)
        return [
          {
            cause: `device ${quote(id)} is also on line ${same.at}, with other values`,
            remedy: "Keep one of the rows",
          },
        ];
      if (twin)
        return [
          {
            place: "address",
            cause: `${quote(twin.id)} on line ${twin.at} has this too`,
            remedy: "Correct one of them",
          },
        ];
      if (byId.size === MAX_DEVICES)
        return [{ cause: `there are over ${groupDigits(MAX_DEVICES)} devices`, remedy: "Share them among agents" }];
      const row = { at, id, values };
      byId.set(id, row);
      byTarget.set(targetOf(values), row);
      return [];
    };
    await takeDataRows(table, faults, ({ at, cells }) => take(at, valuesOf(table, cells))).finally(table.close);
    return { rows: [...byId.values()], notes: [...table.notes, ...headerNotes(table.header)] };
  });
}
