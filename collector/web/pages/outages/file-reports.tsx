import type { Cause } from "../../../rules/facts.ts";
import { likelyCause } from "../../../rules/incident-cause.ts";
import { call } from "../../data/client.ts";
import { ispOptions } from "../../data/session.ts";
import { counted } from "../../format/figures.ts";
import { DialogButton } from "../../ui/dialog.tsx";
import { Pair, SelectField, TimeField, useFields } from "../../ui/fields.tsx";
import type { Option } from "../../ui/filters.tsx";
import { Form } from "../../ui/form.tsx";
import { Callout } from "../../ui/status.tsx";
import { KNOWN_CAUSES } from "./causes.ts";
import type { Incident } from "./model.ts";

export function FileReports({ incident, look }: { incident: Incident; look: "small" | "primary" }) {
  return (
    <DialogButton look={look} text="File reports" title={`File reports for incident ${incident.id}`}>
      <ReportsForm incident={incident} />
    </DialogButton>
  );
}

function ReportsForm({ incident }: { incident: Incident }) {
  // When filing again, default to keeping each report's cause, because staff may have corrected it on some lines.
  const alreadyFiled = incident.reports > 0;
  const causes: Option<Cause | "">[] = alreadyFiled
    ? [{ value: "", label: "Keep the existing causes" }, ...KNOWN_CAUSES]
    : KNOWN_CAUSES;
  const [{ isp, cause, reported }, bind] = useFields<{ isp: string; cause: Cause | ""; reported: string }>({
    isp: "",
    cause: alreadyFiled ? "" : (likelyCause(incident) ?? "third-party"),
    reported: "",
  });
  const file = async (idempotencyKey: string) => {
    const body = { cause: cause || undefined, isp: isp || undefined, reported: reported || undefined };
    const { outage, changed } = await call("POST /incidents/:incident/report", {
      incident: String(incident.id),
      body,
      idempotencyKey,
    });
    return changed > 0
      ? `Filed ${counted(changed, "report")} as ${outage}.`
      : `The reports of ${outage} were up to date.`;
  };
  return (
    <Form submit="File reports" action={file}>
      <p>
        This enters an outage report for each of the incident's {counted(incident.lines, "line")}, which may earn
        credit.
      </p>
      {incident.kind === "power" && (
        <Callout tone="info">
          These lines signalled a power loss at the subscriber's end, so this is probably not a network fault.
        </Callout>
      )}
      <Pair>
        <SelectField label="Cause" options={causes} {...bind("cause")} />
        <SelectField label="ISP" options={[{ value: "", label: "All ISPs" }, ...ispOptions()]} {...bind("isp")} />
      </Pair>
      <TimeField
        label="Reported"
        optional
        hint="Leave empty to use the time at which each line was seen down."
        {...bind("reported")}
      />
    </Form>
  );
}
