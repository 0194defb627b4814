import { join } from "node:path";
import { pathFrom } from "../../config/settings.ts";

/** The lock file held by a running collector or a restore. Without it, two collectors would each send every notice. */
export function collectorLock(settings: { file: string; data_dir: string }): string {
  return join(pathFrom(settings, settings.data_dir), "collector.lock");
}
