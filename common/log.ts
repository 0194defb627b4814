import { destination, type Logger, pino, stdTimeFunctions } from "pino";
import { z } from "zod";
import { codeOf, messageOf } from "./failure.ts";

export type Log = Logger;

export const logSettings = z
  .strictObject({ level: z.enum(["debug", "info", "warn", "error", "silent"]).default("info") })
  .prefault({});

/** JSON lines on standard error, or one plain line each when a person is watching. */
export function createLog(level: string): Log {
  // Errors are cut down to their words: net-snmp hangs keys on them, and HTTP clients hang headers.
  const err = (error: unknown) => ({ message: messageOf(error), code: codeOf(error) });
  const stderr = destination({ fd: 2, sync: true });
  // A full disk or a closed pipe under the log must not stop metering.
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
