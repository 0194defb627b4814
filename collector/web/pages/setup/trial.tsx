import { FlaskConical } from "lucide-preact";
import { useState } from "preact/hooks";
import { groupDigits, MINUTE_MS } from "../../../../common/units.ts";
import { describeFate } from "../../../rules/notice.ts";
import { call } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { ispName, may } from "../../data/session.ts";
import { words } from "../../format/figures.ts";
import { day } from "../../format/time.ts";
import { LinkButton } from "../../ui/button.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { CheckField } from "../../ui/fields.tsx";
import { ReasonForm } from "../../ui/form.tsx";
import { Loaded } from "../../ui/states.tsx";
import { Callout } from "../../ui/status.tsx";
import { Detailed, Table } from "../../ui/table.tsx";

export function TrialBanner() {
  const since = useResource(may("GET /trial") ? "GET /trial" : null, {}, MINUTE_MS).data?.since;
  const link = (
    <LinkButton look="small" href="/devices/setup">
      See the checklist
    </LinkButton>
  );
  return since ? (
    <Callout tone="info" icon={FlaskConical} action={link}>
      <strong>Trial mode since {day(since)}.</strong> ISPs are sent nothing, and nobody is restricted.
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
                { title: "When the trial ends", cell: ({ fate }) => describeFate(fate, discard) },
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
