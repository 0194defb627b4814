// Reads a request to meter a device again, from a command's flags or a route's fields.
import type { RemeterRequest } from "../billing/remeter.ts";
import { addDays, startOfDay } from "../rules/calendar.ts";
import type { Row } from "./row.ts";
import { day, time } from "./values/dates.ts";
import { speed } from "./values/figures.ts";
import { choice, flag, name, port, prose } from "./values/names.ts";
import type { Parser } from "./values/value.ts";

/** A time of day may be given. A date alone means its start, or with `daysLater` 1 its end. */
function dateOrTime(daysLater: 0 | 1): Parser<number> {
  return (text, context) =>
    text.includes(":")
      ? time(text, context)
      : startOfDay(addDays(day(text, context), daysLater), context.file.site.zone);
}

export function readRemeter(row: Row): RemeterRequest | undefined {
  const facts = {
    ports: row.may("port", port) ?? "*",
    untilMs: row.may("through", dateOrTime(1)) ?? null,
    swap: row.may("swap", flag) ?? false,
    wrapsAt32: row.may("wraps_at", choice(["32"])) === "32",
    clearsOnRead: row.may("clears_on_read", flag) ?? false,
    acceptRefused: row.may("accept_refused", flag) ?? false,
    maxSpeedBps: row.may("max_speed", speed) ?? null,
  };
  const needed = row.complete({
    device: row.need("device", name),
    fromMs: row.need("from", dateOrTime(0)),
    reason: row.need("reason", prose),
  });
  return needed && { ...needed, ...facts };
}
