import { Failure, quote } from "../../common/failure.ts";
import { pathFrom } from "../../config/settings.ts";
import { type Ledger, openLedger } from "../ledger/ledger.ts";
import { checkTimezone } from "../ledger/timezone.ts";
import { type Isp, loadIsps } from "./isps.ts";
import type { SiteSettings } from "./settings.ts";

/** A carrier's settings and ledger. Every command, route and job of the collector works on a site. */
export interface Site<Settings extends SiteSettings = SiteSettings> {
  settings: Settings;
  ledger: Ledger;
  /** The time zone of days and periods. */
  zone: string;
  isps: Map<string, Isp>;
}

/** The caller closes `ledger`. For `waitMs`, see `openLedger`. */
export function openSite<Settings extends SiteSettings>(settings: Settings, waitMs?: number): Site<Settings> {
  const isps = loadIsps(settings);
  const ledger = openLedger(pathFrom(settings, settings.data_dir), waitMs);
  try {
    checkTimezone(ledger, settings.timezone, settings.file);
  } catch (error) {
    ledger.close();
    throw error;
  }
  return { settings, ledger, zone: settings.timezone, isps };
}

export function ispNamed(site: Site, id: string): Isp {
  const isp = site.isps.get(id);
  if (isp) return isp;
  const known = [...site.isps.keys()].slice(0, 20).join(", ");
  const remedy = `${known ? `Use one of ${known}, or add` : "Add"} it under isps in the settings`;
  throw new Failure({ cause: `there is no ISP ${quote(id)}`, remedy }, "missing");
}
