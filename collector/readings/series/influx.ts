// The only file that talks to InfluxDB.
import { FieldType, InfluxDB, type IPoint } from "influx";
import { Failure, messageOf } from "../../../common/failure.ts";
import type { InfluxSettings } from "../../site/sections/series.ts";

export const MEASUREMENT = "port";
const FIELDS = ["down_bytes", "up_bytes", "down_sync_bps", "up_sync_bps", "status"];
const WRITE_DEADLINE_MS = 30_000;
const QUERY_DEADLINE_MS = 3000;

/** Names the server and database, without credentials. */
export function targetOf({ url, database }: InfluxSettings): string {
  return `${url.replace(/\/+$/, "")}/${database}`;
}

/** The server would split a point at a line break and refuse a trailing backslash. */
export function tagValue(text: string): string {
  return text.replace(/[\p{Cc}\\]/gu, encodeURIComponent);
}

/** A client serves one request: after a failure it shuns its only host, and says so in place of the cause. */
async function ask<Result>(
  settings: InfluxSettings,
  deadlineMs: number,
  request: (client: InfluxDB) => Promise<Result>,
  stopping?: AbortSignal,
): Promise<Result> {
  const url = new URL(settings.url);
  const protocol = url.protocol === "https:" ? "https" : "http";
  const ending = new AbortController();
  const client = new InfluxDB({
    hosts: [
      {
        protocol,
        host: url.hostname.replace(/^\[|\]$/g, ""),
        port: Number(url.port || (protocol === "https" ? 443 : 80)),
        path: url.pathname.replace(/\/+$/, ""),
        options: { signal: ending.signal },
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
  // A reply cut short would leave the library's promise pending for ever.
  const abandoned = new Promise<never>((_, reject) => {
    ending.signal.addEventListener("abort", () => reject(new Error("no answer in time")));
  });
  const end = () => ending.abort();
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

  constructor(settings: InfluxSettings, error: unknown) {
    const status = error instanceof Error ? Number(/^A (\d{3}) /.exec(error.message)?.[1]) || undefined : undefined;
    const password = settings.password?.reveal();
    const words = messageOf(error).trim();
    const cause = (password ? words.replaceAll(password, "[secret]") : words).slice(0, 400);
    const remedy =
      status === 401 || status === 403
        ? "Check influx.username and influx.password"
        : "Check that the server runs and that influx.url and influx.database name it";
    super({ place: `InfluxDB at ${settings.url}`, cause, remedy }, "unavailable");
    this.status = status;
  }
}

export async function writePoints(settings: InfluxSettings, points: IPoint[], stopping?: AbortSignal): Promise<void> {
  const write = () =>
    ask(settings, WRITE_DEADLINE_MS, (client) => client.writePoints(points, { precision: "ms" }), stopping);
  try {
    await write();
  } catch (error) {
    if (!(error instanceof InfluxFailure && error.status === 404)) throw error;
    // Version 1 can create the database. Elsewhere this fails, and the write's own error says what is missing.
    await ask(settings, WRITE_DEADLINE_MS, (client) => client.createDatabase(settings.database), stopping).catch(
      () => {},
    );
    await write();
  }
}

/** Values go in as placeholders, never as query text. */
export function query<Row>(settings: InfluxSettings, text: string, placeholders: Record<string, string> = {}) {
  return ask(settings, QUERY_DEADLINE_MS, (client) => client.query<Row>(text, { precision: "ms", placeholders }));
}
