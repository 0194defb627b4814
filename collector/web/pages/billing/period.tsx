import { Download, Lock, Printer } from "lucide-preact";
import { urlOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { ispName, may, session } from "../../data/session.ts";
import { day, moment, periodTitle } from "../../format/time.ts";
import { LinkButton } from "../../ui/button.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { IspPicker } from "../../ui/isp-picker.tsx";
import { Page } from "../../ui/page.tsx";
import { Empty, Loaded, Loading } from "../../ui/states.tsx";
import { Badge, Callout } from "../../ui/status.tsx";
import { Adjustments } from "./adjustments.tsx";
import { CloseForm } from "./close-form.tsx";
import type { Scope, Statement } from "./model.ts";
import { periodStatus } from "./period-status.ts";
import { Records } from "./records.tsx";
import { Review } from "./review.tsx";
import { Totals } from "./totals.tsx";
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
      {closable && may("POST /periods/:period/close") && (
        <DialogButton look="primary" icon={Lock} text="Close period" title={`Close ${periodTitle(period)}`}>
          <CloseForm period={period} isp={isp} statements={statements} />
        </DialogButton>
      )}
    </>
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
            <Adjustments {...scope} />
            <Waivers {...scope} />
          </div>
        )}
      </div>
      <Records {...scope} statements={statements} />
    </>
  );
}

function StatusBanner({ statement: { closed, ended } }: { statement: Statement }) {
  if (!closed) {
    return (
      <Callout tone="info">
        This is a preview. {ended ? "It can still change until the period is closed." : "The period has not ended yet."}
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
