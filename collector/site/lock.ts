import { join } from "node:path";
import { pathFrom } from "../../config/settings.ts";

/** Held by a running collector, and by a restore. Two collectors would each send every notice. */
export function collectorLock(settings: { file: string; data_dir: string }): string {
  return join(pathFrom(settings, settings.data_dir), "collector.lock");
}
