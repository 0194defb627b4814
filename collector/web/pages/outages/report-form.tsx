import { useEffect, useState } from "preact/hooks";
import type { Cause } from "../../../rules/facts.ts";
import type { Api } from "../../../server/api/contract/index.ts";
import { call, problemsOf } from "../../data/client.ts";
import { useDebounced } from "../../data/debounced.ts";
import { isStaff } from "../../data/session.ts";
import { money } from "../../format/figures.ts";
import { moment, nowMs, siteZone, typedTime } from "../../format/time.ts";
import { CheckField, Pair, SelectField, TimeField, useFields } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import { Badge, Sentence } from "../../ui/status.tsx";
import { CAUSE_OPTIONS } from "./causes.ts";
import { type Credit, OUTCOMES, type Report } from "./model.ts";

type ReportChanges = Api["POST /lines/:line/outages/preview"]["body"];

/** Reports a new outage, or updates `report` if it is given. */
export function ReportForm({ line, report }: { line: string; report?: Report }) {
  return isStaff() ? <StaffForm line={line} report={report} /> : <IspForm line={line} />;
}

function IspForm({ line }: { line: string }) {
  const send = async (idempotencyKey: string) => {
    const { outcome, report } = await call("POST /lines/:line/outages", { line, body: {}, idempotencyKey });
    const when = moment(report.reported);
    return outcome === "added"
      ? `Outage reported at ${when}.`
      : `Your report of ${when} is still open, so no new report was added.`;
  };
  return (
    <Form submit="Report outage" action={send}>
      <p>
        This tells the carrier that the line is out of service now, and starts the clock for any credit. The carrier
        then records the cause and the time of restoration.
      </p>
    </Form>
  );
}

function StaffForm({ line, report }: { line: string; report?: Report }) {
  const [initial] = useState<Values>({
    began: typedTime(report?.began ?? null),
    reported: typedTime(report?.reported ?? nowMs()),
    restored: typedTime(report?.restored ?? null),
    notified: typedTime(report?.notified ?? null),
    cause: report?.cause ?? "",
  });
  const [values, bind] = useFields(initial);
  const [everyLine, setEveryLine] = useState(false);

  const save = async (idempotencyKey: string) => {
    const edited = changes(values, report && initial);
    if (!report) {
      const saved = await call("POST /lines/:line/outages", { line, body: edited, idempotencyKey });
      const { id } = saved.report;
      return saved.outcome === "unchanged"
        ? `Outage ${id} is already open on ${line}.`
        : `Saved outage ${id} on ${line}.`;
    }
    const body = { ...edited, line: everyLine ? undefined : line };
    await call("PATCH /outages/:outage", { outage: report.id, body, idempotencyKey });
    return `Updated outage ${report.id}.`;
  };
  return (
    <Form submit="Save report" action={save}>
      <p class="muted">Times are in {siteZone()}. Leave a field empty if you do not know it yet.</p>
      <Pair>
        <TimeField label="Reported" hint="The credit clock starts here." {...bind("reported")} />
        <TimeField label="Began" optional {...bind("began")} />
        <TimeField label="Restored" optional {...bind("restored")} />
        <TimeField
          label="ISP notified"
          hint="When the ISP was told that service was restored."
          optional
          {...bind("notified")}
        />
      </Pair>
      <SelectField label="Cause" options={CAUSE_OPTIONS} {...bind("cause")} />
      {report && (
        <CheckField label="Make these changes on every line of this outage" value={everyLine} onChange={setEveryLine} />
      )}
      {everyLine && values.restored !== initial.restored && (
        <p class="muted">A line that was restored earlier keeps its own restoration time and cause.</p>
      )}
      <CreditPreview line={line} id={report?.id} values={values} stored={report && initial} />
    </Form>
  );
}

interface Values extends Record<"began" | "reported" | "restored" | "notified", string> {
  cause: Cause | "";
}

/**
 * The edited fields. An unedited field is not sent, so it keeps its exact stored value; an emptied one is sent as null.
 */
function changes(values: Values, stored: Values | undefined): ReportChanges {
  const changed = (name: keyof Values) => (values[name] === (stored?.[name] ?? "") ? undefined : values[name] || null);
  const cause = values.cause === (stored?.cause ?? "") ? undefined : values.cause || null;
  const times = { began: changed("began"), restored: changed("restored"), notified: changed("notified") };
  return { ...times, reported: changed("reported") ?? undefined, cause };
}

interface PreviewProps {
  line: string;
  id: string | undefined;
  values: Values;
  stored: Values | undefined;
}

function CreditPreview({ line, id, values, stored }: PreviewProps) {
  const debounced = useDebounced(values);
  const [credit, setCredit] = useState<Credit | string>("Calculating the credit");
  useEffect(() => {
    const cleanup = new AbortController();
    const body = { id, ...changes(debounced, stored) };
    void call("POST /lines/:line/outages/preview", { line, body, signal: cleanup.signal })
      .then(
        (preview) => preview.credit ?? "No tariff can price this report",
        (error) => problemsOf(error)[0]?.cause ?? "",
      )
      .then((result) => cleanup.signal.aborted || setCredit(result));
    return () => cleanup.abort();
  }, [debounced]);
  return (
    <div class="quote" aria-live="polite">
      {typeof credit === "string" ? (
        <span class="muted">
          <Sentence text={credit} />
        </span>
      ) : (
        <>
          <span class="quote-amount">{money(credit.amount)}</span> <Badge {...OUTCOMES[credit.outcome]} />
          <span class="detail">
            {credit.reason} {credit.clause && `(${credit.clause})`}
          </span>
        </>
      )}
    </div>
  );
}
