// A restriction's life on the agent. The record always goes to disk before the port is touched.
import { Failure, messageOf, quote } from "../../common/failure.ts";
import type { RestrictCommand } from "../protocol.ts";
import type { Action } from "./configured-actions.ts";
import { bySnmp, byWebhook, Declined, type Means } from "./port-drivers.ts";
import type { FindRow } from "./rows.ts";
import type { Hold } from "./saved-restrictions.ts";

export interface Workshop {
  actions: Action[];
  findRow: FindRow;
  stopping: AbortSignal;
  /** Whether the collector has asked for the port back, or the time has run out. */
  isOver(hold: Hold): boolean;
  /** Whether another restriction has this port. */
  isTaken(hold: Hold): boolean;
  /** Rejects unless the record is on disk. */
  commit(hold: Hold): Promise<Hold>;
  /** A full disk must not keep a port from being restored, so this settles for memory. */
  note(hold: Hold): Promise<Hold>;
}

function refusal(cause: string, remedy: string): Failure {
  return new Failure({ cause, remedy });
}

async function using(means: Means, { stopping }: Workshop, work: () => Promise<void>): Promise<void> {
  stopping.addEventListener("abort", means.close);
  try {
    stopping.throwIfAborted();
    await work();
  } finally {
    stopping.removeEventListener("abort", means.close);
    means.close();
  }
}

async function meansToApply(shop: Workshop, hold: Hold): Promise<Means> {
  const action = shop.actions.find(({ name, device }) => name === hold.action && device.id === hold.device);
  if (!action) {
    throw refusal(`device ${quote(hold.device)} has no action ${quote(hold.action)}`, "Add it to the agent's actions");
  }
  if (action.shuts && !hold.mayShut) {
    throw refusal(`action ${quote(action.name)} shuts the port, and nobody has approved that`, "Approve it first");
  }
  if (shop.isTaken(hold)) throw refusal("an earlier restriction still has this port", "Have that one lifted first");
  const columns = "set" in action ? action.set.map(({ column }) => column) : [];
  const index = await shop.findRow(action.device, hold.port, columns);
  return "set" in action ? bySnmp(action.device, action.write, action.set, index) : byWebhook(action.webhook);
}

/** The record says what to set back, so any write credentials for the device will do if the action has gone. */
async function meansToRestore(shop: Workshop, { action: name, device, port, changes }: Hold): Promise<Means> {
  const able = shop.actions.filter((each) => each.device.id === device && (changes ? "set" : "webhook") in each);
  const action = able.find((each) => each.name === name) ?? (changes ? able[0] : undefined);
  if (!action) {
    throw refusal(
      `device ${quote(device)} no longer has the action ${quote(name)}`,
      "Put it back in the agent's actions",
    );
  }
  if ("webhook" in action) return byWebhook(action.webhook);
  const index = await shop.findRow(action.device, port, changes?.map(({ column }) => column) ?? []);
  return bySnmp(action.device, action.write, [], index);
}

/** Ends `applied`, `failed`, or `restoring` when a write may have been made and must be undone. */
export async function restrict(shop: Workshop, { verb: _, ...command }: RestrictCommand): Promise<void> {
  let hold: Hold = { ...command, state: "applying", appliedMs: null, endedMs: null, trouble: null, changes: null };
  let isWriting = false;
  try {
    const means = await meansToApply(shop, hold);
    await using(means, shop, async () => {
      hold = await shop.commit({ ...hold, changes: await means.prepare() });
      if (shop.isOver(hold)) throw refusal("it was over before it could be applied", "");
      isWriting = true;
      await means.apply(hold);
    });
    await shop.note({ ...hold, state: "applied", appliedMs: Date.now() });
  } catch (error) {
    // After a stop, the next start finds out what was done; a command that left no record is sent again.
    if (shop.stopping.aborted) return;
    const trouble = messageOf(error);
    if (isWriting && !(error instanceof Declined)) await shop.note({ ...hold, state: "restoring", trouble });
    else await shop.note({ ...hold, state: "failed", endedMs: Date.now(), trouble });
  }
}

/** Carries on with a hold that is cut short, over, or being restored. False when it must be tried again. */
export async function settle(shop: Workshop, from: Hold): Promise<boolean> {
  let hold = from;
  try {
    if (hold.state === "applied") hold = await shop.note({ ...hold, state: "restoring" });
    const means = await meansToRestore(shop, hold);
    await using(means, shop, async () => {
      if (hold.state === "applying" && (await means.isApplied(hold))) {
        await shop.note({ ...hold, state: "applied", appliedMs: Date.now(), trouble: null });
        return;
      }
      const remark = await means.restore(hold);
      const ended = { ...hold, endedMs: Date.now() };
      if (hold.appliedMs !== null) await shop.note({ ...ended, state: "restored", trouble: remark });
      else await shop.note({ ...ended, state: "failed", trouble: hold.trouble ?? "The agent stopped in mid-action." });
    });
    return true;
  } catch (error) {
    // Why it could not be applied says more than why that cannot be undone yet.
    const trouble = (hold.appliedMs === null && hold.trouble) || messageOf(error);
    if (!shop.stopping.aborted && trouble !== hold.trouble) await shop.note({ ...hold, trouble });
    return false;
  }
}
