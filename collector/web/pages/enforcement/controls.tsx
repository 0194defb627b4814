import { OctagonPause, Play, Undo2 } from "lucide-preact";
import { call } from "../../data/client.ts";
import { counted } from "../../format/figures.ts";
import { DialogButton } from "../../ui/dialog.tsx";
import { ReasonForm } from "../../ui/form.tsx";
import type { Enforcement } from "./model.ts";

async function brake(reason: string, idempotencyKey: string): Promise<string> {
  await call("POST /enforcement/brake", { body: { reason }, idempotencyKey });
  return "The brake is on.";
}

async function release(reason: string, idempotencyKey: string): Promise<string> {
  const { released } = await call("POST /enforcement/release", { body: { reason }, idempotencyKey });
  return `Released the brake, and the ${counted(released, "measure")} that it held.`;
}

async function liftAll(reason: string, idempotencyKey: string): Promise<string> {
  const { lifted } = await call("POST /enforcement/lift", { body: { reason }, idempotencyKey });
  return `Lifting ${counted(lifted, "restriction")}.`;
}

export function Controls({ enforcement: { brake: braked, measures, isps } }: { enforcement: Enforcement }) {
  return (
    <>
      {["queued", "sent", "applied"].some((state) => measures[state]) && (
        <DialogButton icon={Undo2} text="Lift all restrictions">
          <ReasonForm submit="Lift restrictions" action={liftAll}>
            <p>Agents restore each restricted port to its previous setting.</p>
          </ReasonForm>
        </DialogButton>
      )}
      {braked && (
        <DialogButton icon={Play} text="Release the brake">
          <ReasonForm danger submit="Release brake" action={release}>
            <p>All measures held by the brake will go ahead, with no limit on their number. Review them first.</p>
          </ReasonForm>
        </DialogButton>
      )}
      {!braked && isps.length > 0 && (
        <DialogButton icon={OctagonPause} text="Pull the brake">
          <ReasonForm submit="Stop new measures" action={brake}>
            <p>
              No new restrictions or automatic orders are made until the brake is released. Existing restrictions stay
              in force.
            </p>
          </ReasonForm>
        </DialogButton>
      )}
    </>
  );
}
