// Runs the commands that change lines, orders, outages and adjustments, showing what they do to closed periods.
import type { Command } from "commander";
import { describeCorrected, type PeriodCorrected, withClosedEffect } from "../collector/billing/closed-effect.ts";
import type { Site } from "../collector/site/site.ts";
import { confirm, willAsk, yesOption } from "./confirm.ts";
import { say } from "./output.ts";

export interface EditOptions {
  dryRun?: boolean;
  yes?: boolean;
}

/** Adds the options that `edit` reads. */
export function editingCommand(command: Command): Command {
  return command
    .option("--dry-run", "say what would change, and by how much closed periods would be corrected")
    .addOption(yesOption());
}

export function sayCorrected(corrections: PeriodCorrected[], verb: "would be" | "is"): void {
  for (const each of corrections) say(`${describeCorrected(each, verb)}.`);
}

/**
 * Makes a change and reports it. On a terminal, it is tried first, and needs a yes if it corrects a closed period or if
 * `toAgree` gives anything to agree to. `change` can therefore run twice.
 */
export async function edit<Result>(
  site: Site,
  options: EditOptions,
  change: () => Result,
  report: (result: Result) => void,
  toAgree: (result: Result) => string[] = () => [],
): Promise<void> {
  const run = (dryRun: boolean) => withClosedEffect(site, { nowMs: Date.now(), dryRun }, change);
  const { dryRun = false } = options;
  if (!dryRun && willAsk(options)) {
    const { result, corrections } = run(true);
    const terms = toAgree(result);
    for (const line of terms) say(line);
    sayCorrected(corrections, "would be");
    if (terms.length + corrections.length > 0)
      await confirm("Go ahead?", { cause: "nothing was changed", remedy: "Answer y to make the change" });
  }
  const { result, corrections } = run(dryRun);
  if (dryRun) say("This is a dry run, so nothing is changed. The result would be:");
  report(result);
  sayCorrected(corrections, dryRun ? "would be" : "is");
}
