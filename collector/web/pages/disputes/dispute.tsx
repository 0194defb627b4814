// One dispute, with the evidence for its record.
import { type Answer, call } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { ispName, may } from "../../data/session.ts";
import { money } from "../../format/figures.ts";
import { day, moment, periodTitle } from "../../format/time.ts";
import { Card, FactList, Headline } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { TextField, useFields } from "../../ui/fields.tsx";
import { ReasonForm } from "../../ui/form.tsx";
import { LineLink } from "../../ui/links.tsx";
import { Page } from "../../ui/page.tsx";
import { Loaded } from "../../ui/states.tsx";
import { Badge } from "../../ui/status.tsx";
import { DeclineOrWithdraw, STATES } from "../decisions/decisions.tsx";
import { Daily } from "../line/daily.tsx";
import { Metering } from "../line/metering.tsx";
import { Orders } from "../line/orders.tsx";
import { LineOutages } from "../line/outages.tsx";
import { Service } from "../line/service.tsx";
import { disputeTitle } from "./disputes.tsx";

type Dispute = Answer<"GET /disputes/:dispute">;

export function DisputePage({ id }: { id: string }) {
  const resource = useResource("GET /disputes/:dispute", { dispute: id });
  const dispute = resource.data;
  return (
    <Page
      title={dispute ? disputeTitle(dispute) : "Dispute"}
      back={{ title: "Disputes", href: "/billing/disputes" }}
      about={dispute && `${ispName(dispute.isp)} · ${periodTitle(dispute.period)} · ${id}`}
      badges={dispute && <Badge {...STATES[dispute.state]} />}
      actions={dispute?.state === "open" && <Actions dispute={dispute} />}
    >
      <Loaded from={resource}>
        {(dispute) => (
          <>
            <div class="columns">
              <Claim dispute={dispute} />
              <DisputedRecord dispute={dispute} />
            </div>
            {dispute.line !== null && <Evidence line={dispute.line} period={dispute.period} isp={dispute.isp} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Actions({ dispute }: { dispute: Dispute }) {
  return (
    <>
      <DeclineOrWithdraw noun="dispute" id={dispute.id} name="the dispute" />
      {may("POST /disputes/:dispute/uphold") && (
        <DialogButton look="primary" text="Uphold" title="Uphold the dispute">
          <UpholdForm dispute={dispute} />
        </DialogButton>
      )}
    </>
  );
}

function Claim({ dispute }: { dispute: Dispute }) {
  const { credited, decided, decided_by: by, dispute_by: lastDay, shown_in: shownIn } = dispute;
  return (
    <Card title="Claim">
      <div class="card-body stack">
        <Headline facts={{ Claimed: money(dispute.claimed), Credited: credited && money(credited) }} />
        <p class="quote">{dispute.reason}</p>
        <FactList
          facts={{
            Received: day(dispute.received),
            "Last day to dispute": lastDay && `${day(lastDay)} (clause ${dispute.clause})`,
            [STATES[dispute.state].label]: decided && `${moment(decided)}${by ? ` by ${by}` : ""}`,
            "Shown in": shownIn && periodTitle(shownIn),
          }}
        />
        {dispute.answer && <p class="quote">{dispute.answer}</p>}
      </div>
    </Card>
  );
}

function DisputedRecord({ dispute: { billed, stands_at, working, record, line, period } }: { dispute: Dispute }) {
  return (
    <Card title="Record">
      <div class="card-body stack">
        <Headline facts={{ Billed: money(billed), "After corrections and waivers": money(stands_at) }} />
        <p class="quote">{working}</p>
        <FactList facts={{ Line: line && <LineLink line={line} period={period} />, Id: record }} />
      </div>
    </Card>
  );
}

function Evidence({ line, period, isp }: Record<"line" | "period" | "isp", string>) {
  return (
    <Loaded from={useResource("GET /lines/:line", { line, query: { period } })}>
      {(line) =>
        // A withdrawn line's id may since have been given to another ISP's line.
        line.isp === isp && (
          <>
            {line.standing && (
              <div class="columns top">
                <Daily line={line} />
                <Metering line={line} standing={line.standing} />
              </div>
            )}
            {line.orders.length > 0 && <Orders line={line} />}
            {line.outages.length > 0 && <LineOutages line={line} />}
            <Service line={line} />
          </>
        )
      }
    </Loaded>
  );
}

function UpholdForm({ dispute: { id, claimed } }: { dispute: Dispute }) {
  const [{ amount }, bind] = useFields({ amount: claimed });
  const uphold = async (reason: string, idempotencyKey: string) => {
    const upheld = await call("POST /disputes/:dispute/uphold", {
      dispute: id,
      body: { amount, reason },
      idempotencyKey,
    });
    return `Credited ${money(upheld.credited ?? "0")}, shown in ${periodTitle(upheld.shown_in ?? upheld.period)}.`;
  };
  return (
    <ReasonForm submit="Uphold dispute" action={uphold} readByIsp>
      <TextField label="Amount to credit" hint={`The ISP claims ${money(claimed)}.`} {...bind("amount")} />
    </ReasonForm>
  );
}
