import { Download, Lock, Printer } from "lucide-preact";
import { addPeriods } from "../../../rules/periods.ts";
import { urlOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { ispName, may, session } from "../../data/session.ts";
import { money } from "../../format/figures.ts";
import { day, moment, periodTitle } from "../../format/time.ts";
import { LinkButton } from "../../ui/button.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { IspPicker } from "../../ui/isp-picker.tsx";
import { Page } from "../../ui/page.tsx";
import { Empty, Loaded, Loading } from "../../ui/states.tsx";
import { Badge, Callout } from "../../ui/status.tsx";
import { Adjustments } from "./adjustments.tsx";
import { AdvanceForm } from "./advance-form.tsx";
import { Charges } from "./charges.tsx";
import { CloseForm } from "./close-form.tsx";
import type { Scope, Statement } from "./model.ts";
import { periodStatus } from "./period-status.ts";
import { Records } from "./records.tsx";
import { Review } from "./review.tsx";
import { Totals } from "./totals.tsx";
import { TrialForm } from "./trial-form.tsx";
import { Waivers } from "./waivers.tsx";

export function PeriodPage({ id: period }: { id: string }) {
  const [view] = useView();
  const isp = session().isp ?? view.isp;
  const resource = useResource("GET /periods/:period", { period, query: { isp } });
  // After the ISP filter changes, hide the old totals until the new ones load, or they would show under the wrong name.
  const statements = resource.current ? resource.data?.statements : undefined;
  const only = statements?.length === 1 ? statements[0] : undefined;
  return (
    <Page
      title={resource.problems && !resource.data ? "Billing" : periodTitle(period)}
      back={{ title: "Billing", href: "/billing" }}
      badges={only && <Badge {...periodStatus(only)} />}
      about={only ? describe(only) : isp ? ispName(isp) : "All ISPs"}
      actions={
        <>
          <IspPicker />
          {statements && <Actions period={period} isp={isp} statements={statements} />}
        </>
      }
    >
      {resource.current ? (
        <Loaded from={resource}>
          {({ statements }) => <Body period={period} isp={isp} statements={statements} />}
        </Loaded>
      ) : (
        <Loading />
      )}
    </Page>
  );
}

function describe({ isp_name, period, tariff }: Statement): string {
  return `${isp_name} · ${day(period.first)} to ${day(period.last)} · ${tariff}`;
}

function Actions({ period, isp, statements }: Scope & { statements: Statement[] }) {
  const file = (format: string) => urlOf("GET /periods/:period/export", { period, query: { isp, format } });
  const printable = urlOf("GET /periods/:period/statement", { period, query: { isp: statements[0]?.isp } });
  const closed = statements.some(({ status }) => status === "closed");
  const closable = statements.some(({ status, ended }) => status === "open" && ended);
  return (
    <>
      <LinkButton icon={Download} opens="download" href={file("csv")} label="Download CSV">
        CSV
      </LinkButton>
      <LinkButton icon={Download} opens="download" href={file("json")} label="Download JSON">
        JSON
      </LinkButton>
      {statements.length === 1 && (
        <LinkButton icon={Printer} opens="tab" href={printable}>
          Print statement
        </LinkButton>
      )}
      {may("GET /periods/:period/trial") && (
        <DialogButton text="Try a tariff" title={`Price ${periodTitle(period)} under other terms`}>
          <TrialForm period={period} isp={isp} />
        </DialogButton>
      )}
      {closed && <MonthsBill period={period} isp={isp} />}
      {statements.some(({ advance_due, ended }) => advance_due && !ended) && may("POST /periods/:period/advance") && (
        <DialogButton text="Bill in advance" title={`Bill ${periodTitle(period)} in advance`}>
          <AdvanceForm period={period} isp={isp} />
        </DialogButton>
      )}
      {closable && may("POST /periods/:period/close") && (
        <DialogButton look="primary" icon={Lock} text="Close period" title={`Close ${periodTitle(period)}`}>
          <CloseForm period={period} isp={isp} statements={statements} />
        </DialogButton>
      )}
    </>
  );
}

/** The export of a closed period with the next one's recurring charges, offered where either was billed in advance. */
function MonthsBill({ period, isp }: Scope) {
  const listed = useResource("GET /periods", { query: { isp, limit: 200 } }).data?.items ?? [];
  if (!listed.some((row) => row.advance && [period, addPeriods(period, 1)].includes(row.period.name))) return null;
  const href = urlOf("GET /periods/:period/export", { period, query: { isp, closed: "true", with_advance: "true" } });
  return (
    <LinkButton icon={Download} opens="download" href={href}>
      Month's bill
    </LinkButton>
  );
}

function Body({ statements, ...scope }: Scope & { statements: Statement[] }) {
  const [first] = statements;
  if (!first) return <Empty title="No ISP is billed in this period" />;
  const anyOpen = statements.some(({ status }) => status === "open");
  return (
    <>
      {statements.length === 1 && <StatusBanner statement={first} />}
      <div class="columns top">
        <Totals statements={statements} />
        {may("GET /adjustments") && (
          <div class="stack">
            {anyOpen && <Review {...scope} />}
            <Charges {...scope} />
            <Adjustments {...scope} />
            <Waivers {...scope} />
          </div>
        )}
      </div>
      <Records {...scope} statements={statements} />
    </>
  );
}

function StatusBanner({ statement: { closed, ended, advance } }: { statement: Statement }) {
  if (!closed) {
    return (
      <Callout tone="info">
        This is a preview. {ended ? "It can still change until the period is closed." : "The period has not ended yet."}
        {advance &&
          ` Recurring charges of ${money(advance.amount)} were billed in advance on ${moment(advance.time)}, and no longer change.`}
      </Callout>
    );
  }
  return (
    <Callout tone="good" icon={Lock}>
      Closed on {moment(closed.time)}
      {closed.by && ` by ${closed.by}`}. These records no longer change.{" "}
      {closed.dispute_by && `They can be disputed through ${day(closed.dispute_by)}.`}
    </Callout>
  );
}
