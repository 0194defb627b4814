// Applies and restores one restriction. Its record is always saved to disk before the port is changed.
import { Failure, messageOf, quote } from "../../common/failure.ts";
import type { RestrictCommand } from "../protocol.ts";
import type { Action } from "./configured-actions.ts";
import { Declined, type PortDriver, snmpDriver, webhookDriver } from "./port-drivers.ts";
import type { FindRow } from "./rows.ts";
import type { SavedRestriction } from "./saved-restrictions.ts";

export interface ActionContext {
  actions: Action[];
  findRow: FindRow;
  stopping: AbortSignal;
  /** Whether the collector has asked to restore the port, or the restriction has expired. */
  shouldEnd(restriction: SavedRestriction): boolean;
  /** Whether another restriction is active on this port. */
  isPortRestricted(restriction: SavedRestriction): boolean;
  /** Saves the record. Rejects if it cannot be written to disk. */
  save(restriction: SavedRestriction): Promise<SavedRestriction>;
  /** Saves the record, or keeps it only in memory if the write fails: a full disk must not prevent restoring a port. */
  trySave(restriction: SavedRestriction): Promise<SavedRestriction>;
}

function refusal(cause: string, remedy: string): Failure {
  return new Failure({ cause, remedy });
}

async function withDriver(driver: PortDriver, { stopping }: ActionContext, work: () => Promise<void>): Promise<void> {
  stopping.addEventListener("abort", driver.close);
  try {
    stopping.throwIfAborted();
    await work();
  } finally {
    stopping.removeEventListener("abort", driver.close);
    driver.close();
  }
}

async function driverToApply(context: ActionContext, restriction: SavedRestriction): Promise<PortDriver> {
  const action = context.actions.find(
    ({ name, device }) => name === restriction.action && device.id === restriction.device,
  );
  if (!action) {
    throw refusal(
      `device ${quote(restriction.device)} has no action ${quote(restriction.action)}`,
      "Add it to the agent's actions",
    );
  }
  if (action.shuts && !restriction.mayShut) {
    throw refusal(`action ${quote(action.name)} shuts the port, and nobody has approved that`, "Approve it first");
  }
  if (context.isPortRestricted(restriction))
    throw refusal("an earlier restriction is still active on this port", "Have that one lifted first");
  const columns = "set" in action ? action.set.map(({ column }) => column) : [];
  const index = await context.findRow(action.device, restriction.port, columns);
  return "set" in action ? snmpDriver(action.device, action.write, action.set, index) : webhookDriver(action.webhook);
}

/** The record has the values to restore, so if its action was removed, any write credentials for the device will do. */
async function driverToRestore(
  context: ActionContext,
  { action: name, device, port, changes }: SavedRestriction,
): Promise<PortDriver> {
  const candidates = context.actions.filter(
    (each) => each.device.id === device && (changes ? "set" : "webhook") in each,
  );
  const action = candidates.find((each) => each.name === name) ?? (changes ? candidates[0] : undefined);
  if (!action) {
    throw refusal(
      `device ${quote(device)} no longer has the action ${quote(name)}`,
      "Put it back in the agent's actions",
    );
  }
  if ("webhook" in action) return webhookDriver(action.webhook);
  const index = await context.findRow(action.device, port, changes?.map(({ column }) => column) ?? []);
  return snmpDriver(action.device, action.write, [], index);
}

/** Leaves the state `applied`, `failed`, or `restoring` if a write may have happened and needs a rollback. */
export async function restrict(context: ActionContext, { verb: _, ...command }: RestrictCommand): Promise<void> {
  let restriction: SavedRestriction = {
    ...command,
    state: "applying",
    appliedMs: null,
    endedMs: null,
    trouble: null,
    changes: null,
  };
  let isWriting = false;
  try {
    const driver = await driverToApply(context, restriction);
    await withDriver(driver, context, async () => {
      restriction = await context.save({ ...restriction, changes: await driver.prepare() });
      if (context.shouldEnd(restriction)) throw refusal("it was over before it could be applied", "");
      isWriting = true;
      await driver.apply(restriction);
    });
    await context.trySave({ ...restriction, state: "applied", appliedMs: Date.now() });
  } catch (error) {
    // On shutdown, record nothing: the next start checks the port, and the collector resends a command with no record.
    if (context.stopping.aborted) return;
    const trouble = messageOf(error);
    if (isWriting && !(error instanceof Declined))
      await context.trySave({ ...restriction, state: "restoring", trouble });
    else await context.trySave({ ...restriction, state: "failed", endedMs: Date.now(), trouble });
  }
}

/**
 * Reads a restricted port again, and starts to end the restriction if the device has lost it. The agent does not apply
 * it again by itself, because that is subject to the collector's rules, approval and brake.
 */
export async function reread(context: ActionContext, restriction: SavedRestriction): Promise<void> {
  const driver = await driverToRestore(context, restriction);
  await withDriver(driver, context, async () => {
    if (await driver.isLost(restriction)) await context.trySave({ ...restriction, state: "restoring", lost: true });
  });
}

/** Continues a restriction that was interrupted, has ended or is being restored. Returns false if a retry is needed. */
export async function resume(context: ActionContext, from: SavedRestriction): Promise<boolean> {
  let restriction = from;
  try {
    if (restriction.state === "applied") restriction = await context.trySave({ ...restriction, state: "restoring" });
    const driver = await driverToRestore(context, restriction);
    await withDriver(driver, context, async () => {
      if (restriction.state === "applying" && (await driver.isApplied(restriction))) {
        await context.trySave({ ...restriction, state: "applied", appliedMs: Date.now(), trouble: null });
        return;
      }
      const remark = await driver.restore(restriction);
      const ended = { ...restriction, endedMs: Date.now() };
      if (restriction.appliedMs !== null) await context.trySave({ ...ended, state: "restored", trouble: remark });
      else
        await context.trySave({
          ...ended,
          state: "failed",
          trouble: restriction.trouble ?? "The agent stopped in mid-action.",
        });
    });
    return true;
  } catch (error) {
    // If the restriction never took effect, keep that first error. It is more useful than the rollback's error.
    const trouble = (restriction.appliedMs === null && restriction.trouble) || messageOf(error);
    if (!context.stopping.aborted && trouble !== restriction.trouble)
      await context.trySave({ ...restriction, trouble });
    return false;
  }
}
