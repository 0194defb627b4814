import { readSettings } from "../../../dist/cli/settings.js";
import { collectorSections } from "../../../dist/collector/site/settings.js";
import { openSite } from "../../../dist/collector/site/site.js";

/** Opens a benchmark's site in this process. */
export function openLedgerOf({ folder }) {
  return openSite(readSettings(`${folder}/linemeter.yaml`, collectorSections));
}

/** The CPU seconds that this process spends on `work`. */
export async function cpuOf(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}
