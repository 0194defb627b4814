import type { Problem } from "../../../common/failure.ts";
import { groupDigits } from "../../../common/units.ts";
import { countSeries } from "../../ledger/ports.ts";
import {
  type Influx,
  InfluxFailure,
  isMissingDatabase,
  lacksInfluxQL,
  says,
  selectPoints,
  tryCreatingDatabase,
  writeLines,
} from "./influx.ts";
import type { SeriesSite } from "./lag.ts";
import { describeVictoriaMetrics } from "./victoria-metrics.ts";

const DEFAULT_VALUES_PER_TAG = 100_000;
const DEFAULT_SERIES = 1_000_000;

/**
 * Tests the address, credentials and database with an empty write. Throws if that fails, and otherwise returns
 * warnings.
 */
export async function checkInflux({ ledger, settings: { influx } }: SeriesSite): Promise<Problem[]> {
  if (!influx) return [];
  await writeNothing(influx).catch(async (error) => {
    if (!isMissingDatabase(error)) throw error;
    await tryCreatingDatabase(influx);
    await writeNothing(influx);
  });
  const { lines, ports } = countSeries(ledger);
  const nearing = (count: number, what: string, limit: number, setting: string): Problem[] => {
    if (count < 0.8 * limit) return [];
    const cause = `there are ${groupDigits(count)} ${what}, and InfluxDB 1 by default refuses more than ${groupDigits(limit)}`;
    return [{ place: "influx", cause, remedy: `Set ${setting} = 0 in the server's settings` }];
  };
  return [
    ...nearing(lines, "lines", DEFAULT_VALUES_PER_TAG, "max-values-per-tag"),
    ...nearing(Math.max(lines, ports), "series", DEFAULT_SERIES, "max-series-per-database"),
    ...(await queryWarnings(influx)),
    ...(await victoriaMetricsWarnings(influx)),
  ];
}

async function writeNothing(influx: Influx): Promise<void> {
  await writeLines(influx, "").catch((error) => {
    // InfluxDB 3 says this once it has accepted the credentials.
    if (!says(error, /incoming write was empty/)) throw error;
  });
}

async function queryWarnings(influx: Influx): Promise<Problem[]> {
  if (influx.graphs === "ledger") return [];
  try {
    await selectPoints(influx, ["down_bytes"], { device: "-", port: "-" }, { firstMs: 0, lastMs: 0 }, 1);
    return [];
  } catch (error) {
    // InfluxDB 3 creates the database at the first write.
    if (isMissingDatabase(error)) return [];
    if (!(error instanceof InfluxFailure)) throw error;
    const cause = `graphs cannot be read from it: ${error.problems[0]?.cause}`;
    const remedy = `${lacksInfluxQL(error) ? "Set" : "Let influx.username read the database, or set"} influx.graphs: ledger`;
    return [{ place: "influx", cause, remedy }];
  }
}

async function victoriaMetricsWarnings(influx: Influx): Promise<Problem[]> {
  const server = await describeVictoriaMetrics(influx);
  const warning = (cause: string, flag: string) => [{ place: "influx", cause, remedy: `Start it with ${flag}` }];
  const repeats = "VictoriaMetrics counts a repeated point twice, so what it loses in a crash is not sent again";
  return [
    ...(server?.keepsRepeats ? warning(repeats, "-dedup.minScrapeInterval=1ms") : []),
    ...(server?.keepsOneMonth
      ? warning("VictoriaMetrics drops points after a month", "a longer -retentionPeriod, such as 2y")
      : []),
  ];
}
