import { Failure, quote } from "../../common/failure.ts";
import { pathFrom } from "../../config/settings.ts";
import { hasLedger, type Ledger, openLedger } from "../ledger/ledger.ts";
import { checkTimezone } from "../ledger/timezone.ts";
import { backupsOf } from "./backup-folder.ts";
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

/** A site with backups is not new. An empty ledger would take readings, and its backups would push out the real ones. */
export function refuseNewLedgerBesideBackups(settings: SiteSettings): void {
  const [latest] = backupsOf(settings);
  if (!latest) return;
  const cause = "there is no ledger here, though this site has backups";
  const remedy = `Check data_dir and mount its disk, or run \`linemeter restore ${latest.file}\`. To start afresh, move the backups away`;
  throw new Failure({ place: pathFrom(settings, settings.data_dir), cause, remedy }, "missing");
}

/** Creates the ledger of a new site. The caller closes `ledger`. With `standIn`, the ledger in that folder is used. */
export function openSite<Settings extends SiteSettings>(settings: Settings, standIn?: string): Site<Settings> {
  const isps = loadIsps(settings);
  const dataDir = pathFrom(settings, settings.data_dir);
  if (!standIn && !hasLedger(dataDir)) refuseNewLedgerBesideBackups(settings);
  const ledger = openLedger(standIn ?? dataDir);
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
