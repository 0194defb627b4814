// Tests an agent's actions for `linemeter check`, without changing anything on a device.
import type { Checked } from "../../common/check.ts";
import { Failure, type Problem, quote } from "../../common/failure.ts";
import { openControl } from "../polling/control.ts";
import { type Action, offersOf, readConfiguredActions } from "./configured-actions.ts";
import type { ActionSettings } from "./settings.ts";

const SYS_DESCR = "1.3.6.1.2.1.1.1.0";
const CONCURRENT_CHECKS = 32;

/** Any reply proves the credentials, even "no such object": write credentials often have a very narrow view. */
async function credentialProblems(action: Action): Promise<Problem[]> {
  if (!("write" in action)) return [];
  const control = openControl(action.device, action.write);
  try {
    await control.get(SYS_DESCR);
    return [];
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return error.problems.map((it) => ({ ...it, cause: `with the credentials of ${quote(action.name)}, ${it.cause}` }));
  } finally {
    control.close();
  }
}

export async function checkActions(settings: ActionSettings): Promise<Checked> {
  const actions = readConfiguredActions(settings);
  const problems: Problem[] = [];
  for (let at = 0; at < actions.length; at += CONCURRENT_CHECKS) {
    problems.push(...(await Promise.all(actions.slice(at, at + CONCURRENT_CHECKS).map(credentialProblems))).flat());
  }
  if (problems.length > 0) throw new Failure(problems);
  const offers = offersOf(actions).map(
    ({ action, shuts, devices }) => `${action}${shuts ? " (shuts the port)" : ""} on ${devices.length} of the devices`,
  );
  return { summary: offers.join("; ") || "none applies to a device" };
}
