import { FlaskConical } from "lucide-preact";
import { useState } from "preact/hooks";
import { groupDigits, MINUTE_MS } from "../../../../common/units.ts";
import { describeFate } from "../../../rules/notice.ts";
import { call } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { ispName, may } from "../../data/session.ts";
import { words } from "../../format/figures.ts";
import { day } from "../../format/time.ts";
import { DialogButton } from "../../ui/dialog.tsx";
import { CheckField } from "../../ui/fields.tsx";
import { ReasonForm } from "../../ui/form.tsx";
import { Loaded } from "../../ui/states.tsx";
import { Callout } from "../../ui/status.tsx";
import { Detailed, Table } from "../../ui/table.tsx";

/** When trial mode began. It is unset outside a trial, and for an ISP. */
export function useTrialSince(): string | null | undefined {
  return useResource(may("GET /trial") ? "GET /trial" : null, {}, MINUTE_MS).data?.since;
}

export function TrialBanner() {
  const since = useTrialSince();
  return since ? (
    <Callout tone="info" icon={FlaskConical}>
      <strong>Trial mode since {day(since)}.</strong> ISPs are sent nothing, and nobody is restricted. See the{" "}
      <a href="/devices/setup">checklist</a>.
    </Callout>
  ) : null;
}

async function start(reason: string, idempotencyKey: string): Promise<string> {
  await call("POST /trial/start", { body: { reason }, idempotencyKey });
  return "The site is in trial mode.";
}

export function TrialButton({ isInTrial }: { isInTrial: boolean }) {
  if (!may("POST /trial/end")) return null;
  return (
    <DialogButton look="small" text={isInTrial ? "End the trial" : "Start a trial"}>
      {isInTrial ? (
        <EndTrialForm />
      ) : (
        <ReasonForm danger submit="Start trial" action={start}>
          <p>Notices to ISPs are held back, restrictions are lifted, and nothing is ordered or closed automatically.</p>
        </ReasonForm>
      )}
    </DialogButton>
  );
}

function EndTrialForm() {
  const [discard, setDiscard] = useState(false);
  const end = async (reason: string, idempotencyKey: string) => {
    await call("POST /trial/end", { body: { reason, discard }, idempotencyKey });
    return "The trial has ended.";
  };
  return (
    <ReasonForm submit="End trial" action={end}>
      <p>ISPs will receive notices, and enforcement and closing will follow the settings.</p>
      <Loaded from={useResource("GET /trial", {})}>
        {({ held }) => (
          <>
            <Table
              label="Held notices"
              rows={held}
              rowKey={({ isp, kind, fate }) => JSON.stringify([isp, kind, fate])}
              columns={[
                {
                  title: "Held notices",
                  cell: ({ isp, kind }) => <Detailed detail={ispName(isp)}>{words(kind)}</Detailed>,
                },
                { title: "Count", kind: "number", cell: ({ count }) => groupDigits(count) },
                { title: "They will be", cell: ({ fate }) => describeFate(fate, discard) },
              ]}
              empty={<p>No notice has been held back.</p>}
            />
            {held.some(({ fate }) => fate === "sent") && (
              <CheckField
                label="Discard them, instead of sending each ISP one digest"
                value={discard}
                onChange={setDiscard}
              />
            )}
          </>
        )}
      </Loaded>
    </ReasonForm>
  );
}
