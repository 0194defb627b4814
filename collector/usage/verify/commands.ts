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

/** The readings after `fromMs` through `untilMs`, and what to state about them. */
export interface Cure {
  flags: string[];
  fromMs: number;
  untilMs?: number;
}

/** `ports` is a name or a glob. */
export function remeterCommand(
  { site: { zone }, device }: Subject,
  ports: string,
  kind: FindingKind,
  cure: Cure,
): string {
  const { flags, fromMs, untilMs } = cure;
  const isMidnight = (timeMs: number) => startOfDay(dayAt(timeMs, zone), zone) === timeMs;
  const exact = (timeMs: number) => new Date(timeMs).toISOString().replace(".000", "");
  return command(
    "remeter",
    [device],
    [
      ...(ports === "*" ? [] : ["--port", ports]),
      ...["--from", isMidnight(fromMs) ? dayAt(fromMs, zone) : exact(fromMs)],
      ...(untilMs === undefined ? [] : ["--through", isMidnight(untilMs) ? dayAt(untilMs - 1, zone) : exact(untilMs)]),
      ...flags,
      ...["--reason", `verify found ${kind}`],
    ],
  );
}

export function acceptCommand({ device, period }: Subject, kind: FindingKind, port?: string): string {
  const place = port === undefined ? [] : ["--port", port];
  return command("verify accept", [device, kind], [...place, "--period", period.name, "--reason", "WHY"]);
}
