// Describes a change for the audit trail. It accepts any JSON, since the trail also covers users, waivers and more.
import { formatSpeed, groupDigits } from "../../common/units.ts";
import { formatLocalTime } from "../rules/calendar.ts";

/** Prefixes nested fields with their parent's name, to tell them from other fields of the same name. */
function under(parent: string, fields: [string, string][]): [string, string][] {
  return fields.map(([key, text]) => [`${parent} ${key}`.trim(), text]);
}

function fieldsOf(value: unknown, zone: string, name = ""): [string, string][] {
  if (value === null || value === undefined || value === "") return [];
  if (Array.isArray(value)) {
    // Each of a line's spans is a row. The first has no number, so that adding a second does not show it as changed.
    const prefix = (at: number) => (name !== "spans" ? `${name} ${at + 1}` : at === 0 ? "" : `row ${at + 1}`);
    return value.flatMap((item, at) => under(prefix(at), fieldsOf(item, zone)));
  }
  if (typeof value === "object" && !("toJSON" in value)) {
    const fields = Object.entries(value).flatMap(([key, item]) =>
      key === "id" || key === "written" ? [] : fieldsOf(item, zone, key),
    );
    return under(name, fields);
  }
  if (typeof value === "number" && name.endsWith("Bps")) return [[name.slice(0, -3), formatSpeed(value)]];
  if (typeof value === "number" && name.endsWith("Ms") && value > 1e11) {
    return [[name.slice(0, -2), formatLocalTime(value, zone)]];
  }
  if (typeof value === "boolean") return value ? [[name, "yes"]] : [];
  const text = String(value);
  if (name === "amount" || name === "monthlyCharge") {
    return [[name === "amount" ? name : "monthly_charge", text.replace(/^-?\d+$/, "$&.0").replace(/\.\d$/, "$&0")]];
  }
  return [[name, name === "bytes" ? groupDigits(text) : text]];
}

/** As in `down 10 Mbps -> 20 Mbps, end (none) -> 2026-03-31`. What was added or withdrawn is given whole. */
export function describeChange(before: unknown, after: unknown, zone: string): string {
  const [was, is] = [new Map(fieldsOf(before, zone)), new Map(fieldsOf(after, zone))];
  if (was.size === 0 || is.size === 0) return [...was, ...is].map((field) => field.join(" ").trim()).join(", ");
  return [...new Set([...was.keys(), ...is.keys()])]
    .filter((key) => was.get(key) !== is.get(key))
    .map((key) => `${key} ${was.get(key) ?? "(none)"} -> ${is.get(key) ?? "(none)"}`.trim())
    .join(", ");
}
