import { join } from "node:path";
import { z } from "zod";
import { flag, id, oneOrMore, problem } from "../../config/fields.ts";
import { pathFrom, type Settings } from "../../config/settings.ts";
import { webhook } from "../../config/webhooks.ts";
import { credentials } from "../polling/control.ts";
import type { PollingSettings } from "../polling/settings.ts";
import { assignments } from "../profiles/assignments.ts";

const action = z
  .strictObject({
    name: id,
    devices: oneOrMore(z.array(id).min(1)).optional(),
    write: credentials.optional(),
    set: assignments.optional(),
    webhook: webhook.optional(),
    /**
     * Whether the action takes the port out of service. With `write` and nothing to set, it sets ifAdminStatus down.
     */
    shuts: flag.optional(),
  })
  .superRefine(({ write, set, webhook, shuts }, context) => {
    const refuse = (cause: string, remedy: string) => context.addIssue(problem(cause, remedy));
    if (!webhook && !write)
      refuse("this action has no way to change a port", "Give it `write` credentials, or a `webhook`");
    if (webhook && (write || set)) refuse("an action is either a webhook or an SNMP SET", "Remove one of them");
    if (webhook && shuts === undefined) {
      refuse("the agent cannot see what a webhook does", "Add `shuts: yes` if it ends service, and `shuts: no` if not");
    }
  });

export const actionSections = { actions: z.array(action).max(1000).default([]) };

export type ActionSettings = PollingSettings & Settings<typeof actionSections>;

/** The folder of saved restrictions. */
export function restrictionsFolder(settings: ActionSettings): string {
  return join(pathFrom(settings, settings.data_dir), "restrictions");
}
