import { destination, type Logger, pino, stdTimeFunctions } from "pino";
import { z } from "zod";
import { codeOf, messageOf } from "./failure.ts";

export type Log = Logger;

export const logSettings = z
  .strictObject({ level: z.enum(["debug", "info", "warn", "error", "silent"]).default("info") })
  .prefault({});

/** Logs to standard error: JSON lines, or plain lines on a terminal. */
export function createLog(level: string): Log {
  // Log only an error's message and code: net-snmp attaches keys to its errors, and HTTP clients attach headers.
  const err = (error: unknown) => ({ message: messageOf(error), code: codeOf(error) });
  const stderr = destination({ fd: 2, sync: true });
  // Ignore write errors: a full disk or a closed pipe must not stop metering.
  stderr.on("error", () => {});
  return pino(
    {
      level,
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err },
    },
    process.stderr.isTTY ? { write: (json: string) => stderr.write(plainLine(json)) } : stderr,
  );
}

function plainLine(json: string): string {
  const { time, level, msg, ...details }: Record<string, unknown> = JSON.parse(json);
  const pairs = Object.entries(details).map(([key, value]) => ` ${key}=${JSON.stringify(value)}`);
  return `${String(time).slice(11, 19)}Z ${level} ${String(msg).replace(/\p{Cc}/gu, " ")}${pairs.join("")}\n`;
}
