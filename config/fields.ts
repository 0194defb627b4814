// Schemas for the scalars of a YAML file. Every scalar arrives as text, so that 0123 and 1.10 stay as typed.
import { DateTime, IANAZone } from "luxon";
import { z } from "zod";
import { Failure, quote, refuse } from "../common/failure.ts";
import { Secret } from "../common/secret.ts";
import { formatDuration, parseDuration, parseMoney, parseSize, parseSpeed } from "../common/units.ts";

/** A schema from a parser that throws `Failure`. */
export function parsed<Value>(parse: (text: string) => Value) {
  return z.string().transform((text, context) => {
    try {
      return parse(text);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      for (const { cause, remedy } of error.problems) context.addIssue(problem(cause, remedy));
      return z.NEVER;
    }
  });
}

/** An issue for `context.addIssue` that carries its remedy. */
export function problem(cause: string, remedy: string, path: (string | number)[] = []) {
  return { code: "custom" as const, message: cause, params: { remedy }, path };
}

export const MAX_NAME_LENGTH = 200;

export const text = z.string().trim().min(1).max(2000);
export const speed = parsed(parseSpeed);
export const size = parsed(parseSize);
export const money = parsed(parseMoney);
export const secret = z
  .string()
  .min(1)
  .transform((value) => new Secret(value));

/** The id of a device, ISP or agent. */
export const id = parsed((value) => {
  const name = value.trim();
  if (name === "" || name.length > MAX_NAME_LENGTH || /\p{Cc}/u.test(name)) {
    refuse(value, "is not a usable id", `Use 1 to ${MAX_NAME_LENGTH} characters on one line`);
  }
  return name;
});

export const flag = parsed((value) => {
  if (/^(true|yes|on)$/i.test(value)) return true;
  if (/^(false|no|off)$/i.test(value)) return false;
  return refuse(value, "is neither yes nor no", "Write yes or no");
});

export function whole(min: number, max: number) {
  return parsed((value) => {
    const figure = /^(\d{1,15}|\d{1,3}(,\d{3})+)$/.test(value.trim()) ? Number(value.replaceAll(",", "")) : Number.NaN;
    if (figure >= min && figure <= max) return figure;
    return refuse(value, "is not allowed here", `Write a whole number from ${min} to ${max}`);
  });
}

/** Milliseconds. */
export function duration(minMs = 0, maxMs = Number.POSITIVE_INFINITY) {
  return parsed((value) => {
    const ms = parseDuration(value);
    if (ms < minMs) refuse(value, "is too short", `Use ${formatDuration(minMs)} or more`);
    if (ms > maxMs) refuse(value, "is too long", `Use ${formatDuration(maxMs)} or less`);
    return ms;
  });
}

/** A local date, kept as `2026-03-31`. */
export const day = parsed((value) => {
  if (/^\d{4}-\d\d-\d\d$/.test(value) && DateTime.fromISO(value, { zone: "utc" }).isValid) return value;
  return refuse(value, "is not a date", "Write year, month and day, as in 2026-03-31");
});

/** Node accepts these zones, but they mislead: EST and -05:00 have no daylight saving time, and BST is Bangladesh. */
const MISLEADING_ZONE = /^(?:[+-]|(?!gmt|uct|[cemw]et)[a-z]{2}t$)/i;

export const timezone = parsed((value) => {
  if (MISLEADING_ZONE.test(value)) {
    refuse(value, "does not say when the clocks change", "Use a place's name, such as America/New_York, or UTC");
  }
  if (IANAZone.isValidZone(value)) return value;
  return refuse(value, "is not a time zone", "Use a name such as America/New_York or UTC");
});

export const httpUrl = parsed((value) => {
  // Do not quote the value in errors, because a URL can contain a password.
  const url = URL.canParse(value) ? new URL(value) : undefined;
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new Failure({ cause: "this is not a web address", remedy: "Begin it with http:// or https://" });
  }
  if (url.username || url.password) {
    throw new Failure({ cause: "the address holds a password", remedy: "Give credentials in their own settings" });
  }
  return value;
});

export interface Endpoint {
  host: string;
  port: number;
}

/** `host`, `host:port` or `[::1]:port`. */
export function endpoint(defaultPort: number) {
  return parsed((value): Endpoint => {
    const [, bracketed, name, digits] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(value.trim()) ?? [];
    const [host, port] = [bracketed ?? name, digits === undefined ? defaultPort : Number(digits)];
    if (host !== undefined && port <= 65_535) return { host, port };
    return refuse(
      value,
      "is not an address",
      `Write host:port, as in 127.0.0.1:${defaultPort} or [::1]:${defaultPort}`,
    );
  });
}

export function formatEndpoint({ host, port }: Endpoint): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Accepts a single value as a list of one. */
export function oneOrMore<List extends z.ZodType>(list: List) {
  return z.preprocess((value) => (typeof value === "string" ? [value] : value), list);
}

/** A check for a list whose items must differ in `id`. */
export function distinctIds(items: { id: string }[], context: z.RefinementCtx): void {
  const seen = new Set<string>();
  items.forEach((item, at) => {
    if (seen.has(item.id))
      context.addIssue(problem(`${quote(item.id)} is used twice`, "Give each its own id", [at, "id"]));
    seen.add(item.id);
  });
}
