// Writes the commands that remedies give, so that they can be pasted into a shell as they are.
import { dayAt, startOfDay } from "../../rules/calendar.ts";
import type { FindingKind } from "../../rules/findings.ts";
import type { Subject } from "./subject.ts";

/** Names come from devices, so they are quoted, and never able to start a command or an option. */
function shellWord(word: string): string {
  const visible = word.replace(/[\p{Cc}`]/gu, "?");
  return /^[\w./:@+=-]+$/.test(visible) ? visible : `'${visible.replaceAll("'", "'\\''")}'`;
}

/** `names` are the command's arguments, and `flags` its options with their values. */
export function command(words: string, names: string[], flags: string[]): string {
  const parts = names.some((name) => name.startsWith("-")) ? [...flags, "--", ...names] : [...names, ...flags];
  return `\`linemeter ${words} ${parts.map(shellWord).join(" ")}\``;
}

/** The facts to state, as the fields of `POST /remeterings`. Each is also a flag of `linemeter remeter`. */
type Stated = Partial<
  Record<"swap" | "clears_on_read" | "accept_refused", true> & Record<"wraps_at" | "max_speed", string>
>;

/** What to state about the readings after `fromMs`, through `untilMs`. */
export interface Cure {
  stated: Stated;
  fromMs: number;
  untilMs?: number;
}

/** `ports` is a name or a glob. */
export function remeterFor(
  { site: { zone }, device }: Subject,
  ports: string,
  kind: FindingKind,
  { stated, fromMs, untilMs }: Cure,
) {
  const dayOr = (timeMs: number, day: string) =>
    startOfDay(dayAt(timeMs, zone), zone) === timeMs ? day : new Date(timeMs).toISOString().replace(".000", "");
  const fields = {
    ...(ports !== "*" && { port: ports }),
    from: dayOr(fromMs, dayAt(fromMs, zone)),
    ...(untilMs !== undefined && { through: dayOr(untilMs, dayAt(untilMs - 1, zone)) }),
    ...stated,
  };
  const flags = Object.entries(fields).flatMap(([name, value]) => [
    `--${name.replaceAll("_", "-")}`,
    ...(value === true ? [] : [value]),
  ]);
  return { fields, command: command("remeter", [device], [...flags, "--reason", `verify found ${kind}`]) };
}

export function acceptCommand({ device, period }: Subject, kind: FindingKind, port?: string): string {
  const place = port === undefined ? [] : ["--port", port];
  return command("verify accept", [device, kind], [...place, "--period", period.name, "--reason", "WHY"]);
}
