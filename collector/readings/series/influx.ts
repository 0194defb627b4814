// The only file that talks to InfluxDB.
import { FieldType, InfluxDB, type IPoint, ResultError } from "influx";
import { Failure, messageOf } from "../../../common/failure.ts";
import type { SeriesDeletion } from "../../ledger/series-cursor.ts";
import type { InfluxSettings } from "../../site/sections/series.ts";

export const MEASUREMENT = "port";
const FIELDS = ["down_bytes", "up_bytes", "down_sync_bps", "up_sync_bps", "status"];
const WRITE_DEADLINE_MS = 30_000;
const QUERY_DEADLINE_MS = 3000;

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

/**
 * Makes one request with a new client. After a failure, a reused client would mark its only host as down and report
 * that instead of the real error.
 */
async function withClient<Result>(
  settings: InfluxSettings,
  deadlineMs: number,
  request: (client: InfluxDB) => Promise<Result>,
  stopping?: AbortSignal,
): Promise<Result> {
  const url = new URL(settings.url);
  const protocol = url.protocol === "https:" ? "https" : "http";
  const controller = new AbortController();
  const client = new InfluxDB({
    hosts: [
      {
        protocol,
        host: url.hostname.replace(/^\[|\]$/g, ""),
        port: Number(url.port || (protocol === "https" ? 443 : 80)),
        path: url.pathname.replace(/\/+$/, ""),
        options: { signal: controller.signal },
      },
    ],
    database: settings.database,
    username: settings.username ?? "linemeter",
    password: settings.password?.reveal() ?? "",
    pool: { maxRetries: 0, requestTimeout: deadlineMs },
    schema: [
      {
        measurement: MEASUREMENT,
        fields: Object.fromEntries(FIELDS.map((field) => [field, FieldType.INTEGER])),
        tags: ["device", "isp", "line", "port"],
      },
    ],
  });
  // Race against the abort, because a truncated reply would leave the library's promise pending for ever.
  const abandoned = new Promise<never>((_, reject) => {
    controller.signal.addEventListener("abort", () => reject(new Error("no answer in time")));
  });
  const end = () => controller.abort();
  const timer = setTimeout(end, deadlineMs);
  stopping?.addEventListener("abort", end);
  try {
    return await Promise.race([request(client), abandoned]);
  } catch (error) {
    throw new InfluxFailure(settings, error);
  } finally {
    clearTimeout(timer);
    stopping?.removeEventListener("abort", end);
  }
}

export class InfluxFailure extends Failure {
  /** The HTTP status, if the server answered. */
  readonly status: number | undefined;
  /** The server refused the request itself, so trying again is of no use. */
  readonly answered: boolean;

  constructor(settings: InfluxSettings, error: unknown) {
    const status = error instanceof Error ? Number(/^A (\d{3}) /.exec(error.message)?.[1]) || undefined : undefined;
    const password = settings.password?.reveal();
    const message = messageOf(error).trim();
    const cause = (password ? message.replaceAll(password, "[secret]") : message).slice(0, 400);
    const remedy =
      status === 401 || status === 403
        ? "Check influx.username and influx.password"
        : "Check that the server runs and that influx.url and influx.database name it";
    super({ place: `InfluxDB at ${settings.url}`, cause, remedy }, "unavailable");
    this.status = status;
    this.answered =
      error instanceof ResultError || (status !== undefined && status < 500 && status !== 401 && status !== 429);
  }
}

export async function writePoints(settings: InfluxSettings, points: IPoint[], stopping?: AbortSignal): Promise<void> {
  const write = () =>
    withClient(settings, WRITE_DEADLINE_MS, (client) => client.writePoints(points, { precision: "ms" }), stopping);
  try {
    await write();
  } catch (error) {
    if (!(error instanceof InfluxFailure && error.status === 404)) throw error;
    // InfluxDB 1 can create the missing database. On other servers this fails, and the second write reports the cause.
    await withClient(settings, WRITE_DEADLINE_MS, (client) => client.createDatabase(settings.database), stopping).catch(
      () => {},
    );
    await write();
  }
}

export async function deletePoints(
  settings: InfluxSettings,
  { device, port, firstMs, lastMs }: SeriesDeletion,
  stopping?: AbortSignal,
): Promise<void> {
  const text = `DELETE FROM ${MEASUREMENT} WHERE device = $device AND port = $port AND time >= ${firstMs}ms AND time <= ${lastMs}ms`;
  const placeholders = { device: tagValue(device), port: tagValue(port) };
  await withClient(settings, WRITE_DEADLINE_MS, (client) => client.query(text, { placeholders }), stopping);
}

/** Runs a query. Pass untrusted values as placeholders, never in the query text. */
export function query<Row>(settings: InfluxSettings, text: string, placeholders: Record<string, string> = {}) {
  return withClient(settings, QUERY_DEADLINE_MS, (client) =>
    client.query<Row>(text, { precision: "ms", placeholders }),
  );
}
