import type { Problem } from "../../../common/failure.ts";
import { groupDigits } from "../../../common/units.ts";
import { countSeries } from "../../ledger/ports.ts";
import { writePoints } from "./influx.ts";
import type { SeriesSite } from "./lag.ts";

const DEFAULT_VALUES_PER_TAG = 100_000;
const DEFAULT_SERIES = 1_000_000;

/**
 * Tests the address, credentials and database with an empty write. Throws if that fails, and otherwise returns
 * warnings.
 */
export async function checkInflux({ ledger, settings: { influx } }: SeriesSite): Promise<Problem[]> {
  if (!influx) return [];
  await writePoints(influx, []);
  const { lines, ports } = countSeries(ledger);
  const nearing = (count: number, what: string, limit: number, setting: string): Problem[] => {
    if (count < 0.8 * limit) return [];
    const cause = `there are ${groupDigits(count)} ${what}, and InfluxDB 1 by default refuses more than ${groupDigits(limit)}`;
    return [{ place: "influx", cause, remedy: `Set ${setting} = 0 in the server's settings` }];
  };
  return [
    ...nearing(lines, "lines", DEFAULT_VALUES_PER_TAG, "max-values-per-tag"),
    ...nearing(Math.max(lines, ports), "series", DEFAULT_SERIES, "max-series-per-database"),
  ];
}
