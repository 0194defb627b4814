// The only file that talks to InfluxDB. It uses the `influx` package's connection pool and not its client, which takes
// points only as objects: formatting those costs more than metering them, and rounds above 2^53.
import { escape as escapes } from "influx";
import { type IPoolRequestOptions, Pool, RequestError, ServiceNotAvailableError } from "influx/lib/src/pool.js";
import { z } from "zod";
import { Failure, messageOf } from "../../../common/failure.ts";
import { MINUTE_MS } from "../../../common/units.ts";
import type { PortName } from "../../ledger/ports.ts";
import type { Stretch } from "../../ledger/series-deletions.ts";
import type { InfluxSettings } from "../../site/sections/series.ts";

export const READINGS = "port";
export const LINE_HEALTH = "line_health";
export type Measurement = typeof READINGS | typeof LINE_HEALTH;

const WRITE_DEADLINE_MS = MINUTE_MS;
const DELETE_DEADLINE_MS = 10 * MINUTE_MS;
const QUERY_DEADLINE_MS = 3000;

/** The server, and a signal that abandons any request to it. */
export interface Influx extends InfluxSettings {
  stopping?: AbortSignal;
}

/** Identifies the server and database, without credentials. */
export function targetOf({ url, database }: InfluxSettings): string {
  return `${url.replace(/\/+$/, "")}/${database}`;
}

/**
 * Escapes control characters and backslashes. The server would split a point at a line break, and reject a trailing
 * backslash.
 */
export function tagValue(text: string): string {
  return text.replace(/[\p{Cc}\\]/gu, encodeURIComponent);
}

/** A reply with a status of 200 that is not what was asked for. */
class BadReply extends Error {}

const NOT_INFLUXQL = "the server does not answer InfluxQL";

export class InfluxFailure extends Failure {
  /** The HTTP status, if the server answered. The library tells no 5xx from another, so each counts as 500. */
  readonly status: number | undefined;
  /** What the server said, or undefined if it could not be reached or failed within itself. */
  readonly reply: string | undefined;

  constructor(settings: InfluxSettings, error: unknown) {
    const failedWithin = error instanceof ServiceNotAvailableError;
    const status = failedWithin ? 500 : error instanceof RequestError ? error.res.statusCode : undefined;
    const password = settings.password?.reveal();
    const message = messageOf(error).trim();
    const said = password ? message.replaceAll(password, "[secret]") : message;
    const cause = `${failedWithin ? "the server failed: " : ""}${said.slice(0, 400)}`;
    const remedy = failedWithin
      ? "See the server's own log for the reason"
      : status === 401 || status === 403
        ? "Check influx.username and influx.password"
        : "Check that the server runs and that influx.url and influx.database name it";
    super({ place: `InfluxDB at ${settings.url}`, cause, remedy }, "unavailable");
    this.status = status;
    this.reply = error instanceof RequestError || error instanceof BadReply ? cause : undefined;
  }
}

/** Whether `error` is a reply from the server that has these words. */
export function says(error: unknown, words: RegExp): error is InfluxFailure & { reply: string } {
  return error instanceof InfluxFailure && words.test(error.reply ?? "");
}

export const isMissingDatabase = (error: unknown): boolean => says(error, /database not found/);
export const lacksInfluxQL = (error: unknown): boolean => says(error, new RegExp(NOT_INFLUXQL));

/**
 * Makes one request with a new pool. After a failure, a reused pool would mark its only host as down and report that
 * instead of the real error.
 */
async function request(influx: Influx, deadlineMs: number, options: IPoolRequestOptions): Promise<string> {
  const { stopping, username = "linemeter", password } = influx;
  const pool = new Pool({ maxRetries: 0, requestTimeout: 2 * deadlineMs });
  const { origin, pathname } = new URL(influx.url);
  pool.addHost(origin + pathname.replace(/\/+$/, ""));
  const controller = new AbortController();
  // Race against the abort, because a truncated reply would leave the library's promise pending for ever.
  const abandoned = new Promise<never>((_, reject) => {
    controller.signal.addEventListener("abort", () => reject(new Error("no answer in time")));
  });
  const end = () => controller.abort();
  const timer = setTimeout(end, deadlineMs);
  stopping?.addEventListener("abort", end);
  if (stopping?.aborted) end();
  try {
    const auth = `${username}:${password?.reveal() ?? ""}`;
    return await Promise.race([pool.text({ ...options, auth, signal: controller.signal }), abandoned]);
  } catch (error) {
    throw new InfluxFailure(influx, error);
  } finally {
    clearTimeout(timer);
    stopping?.removeEventListener("abort", end);
  }
}

/** `lines` is line protocol with times in milliseconds. */
export async function writeLines(influx: Influx, lines: string): Promise<void> {
  const query = { db: influx.database, precision: "ms" };
  await request(influx, WRITE_DEADLINE_MS, { method: "POST", path: "/write", query, body: lines });
}

/** Only InfluxDB 1 can. On other servers this fails quietly, and the next write reports the missing database. */
export async function tryCreatingDatabase(influx: Influx): Promise<void> {
  await run(influx, "POST", `CREATE DATABASE ${escapes.quoted(influx.database)}`, {}).catch(() => {});
}

const series = z.object({ columns: z.array(z.string()), values: z.array(z.array(z.unknown())).default([]) });
const partial = z.boolean().optional();
const result = z.object({
  error: z.string().optional(),
  partial,
  series: z.array(series.extend({ partial })).default([]),
});
const answer = z.object({ results: z.tuple([result]) });

type Row<Field extends string> = { time: number } & Record<Field, number | null>;

/** Runs one statement, and returns its points. Pass untrusted values in `params`, never in the statement. */
async function run<Field extends string>(
  influx: Influx,
  method: "GET" | "POST",
  q: string,
  params: Record<string, string>,
): Promise<Row<Field>[]> {
  const form = { db: influx.database, epoch: "ms", q, params: JSON.stringify(params) };
  const text = await (method === "GET"
    ? request(influx, QUERY_DEADLINE_MS, { method, path: "/query", query: form })
    : request(influx, DELETE_DEADLINE_MS, { method, path: "/query", body: String(new URLSearchParams(form)) }));
  const refuse = (cause: string) => new InfluxFailure(influx, new BadReply(cause));
  let found: z.output<typeof result>;
  try {
    [found] = answer.parse(JSON.parse(text)).results;
  } catch {
    throw refuse(NOT_INFLUXQL);
  }
  if (found.error !== undefined) throw refuse(found.error);
  if (found.partial || found.series.some((each) => each.partial))
    throw refuse("its max-row-limit cut the answer short");
  // VictoriaMetrics answers every statement with a list of databases.
  if (found.series.some(({ columns }) => columns[0] !== "time")) throw refuse(NOT_INFLUXQL);
  return found.series.flatMap(({ columns, values }) =>
    values.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])) as Row<Field>),
  );
}

const during = ({ firstMs, lastMs }: Stretch) => `time >= ${firstMs}ms AND time <= ${lastMs}ms`;

/** A port's first `limit` points in a stretch of time, whichever lines they are tagged with. */
export function selectPoints<Field extends string>(
  influx: Influx,
  fields: Field[],
  { device, port }: PortName,
  stretch: Stretch,
  limit: number,
): Promise<Row<Field>[]> {
  const where = `device = $device AND port = $port AND ${during(stretch)}`;
  const params = { device: tagValue(device), port: tagValue(port) };
  return run(influx, "GET", `SELECT ${fields.join(", ")} FROM ${READINGS} WHERE ${where} LIMIT ${limit}`, params);
}

/** Some of a device's ports, or all of them. */
export interface Place {
  device: string;
  ports?: string[];
}

export async function deletePoints(
  influx: Influx,
  measurement: Measurement,
  { device, ports }: Place,
  stretch: Stretch,
): Promise<void> {
  const params = Object.fromEntries((ports ?? []).map((port, at) => [`port${at}`, tagValue(port)]));
  const onPorts = ports ? `AND (${ports.map((_, at) => `port = $port${at}`).join(" OR ")})` : "";
  const statement = `DELETE FROM ${measurement} WHERE device = $device ${onPorts} AND ${during(stretch)}`;
  await run(influx, "POST", statement, { ...params, device: tagValue(device) }).catch((error) => {
    if (!isMissingDatabase(error)) throw error;
  });
}

/** The server's page of Prometheus metrics. */
export function readMetrics(influx: Influx): Promise<string> {
  return request(influx, QUERY_DEADLINE_MS, { method: "GET", path: "/metrics" });
}
