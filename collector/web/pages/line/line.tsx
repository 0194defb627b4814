import { Plus, ShieldOff, Unplug } from "lucide-preact";
import { MINUTE_MS } from "../../../../common/units.ts";
import { useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { isStaff } from "../../data/session.ts";
import { speeds } from "../../format/figures.ts";
import { day, lasted, moment, periodTitle } from "../../format/time.ts";
import { DialogButton } from "../../ui/dialog.tsx";
import { Page } from "../../ui/page.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { Badge, Callout } from "../../ui/status.tsx";
import { RESTRICTED } from "../enforcement/measures.tsx";
import { Restrictions } from "../enforcement/restrictions.tsx";
import { bothDirections, LEVELS, PORT_STATES } from "../lines/levels.ts";
import { ReportForm } from "../outages/report-form.tsx";
import { RequestForm } from "../requests/request-forms.tsx";
import { LineRequests } from "../requests/requests.tsx";
import { Charges } from "./charges.tsx";
import { Daily } from "./daily.tsx";
import { LineHealth } from "./health.tsx";
import { Metering } from "./metering.tsx";
import type { Line } from "./model.ts";
import { LineNotices } from "./notices.tsx";
import { OrderForm } from "./order-form.tsx";
import { Orders } from "./orders.tsx";
import { LineOutages } from "./outages.tsx";
import { PeriodStepper } from "./period-stepper.tsx";
import { Service } from "./service.tsx";
import { Subscriber } from "./subscriber.tsx";
import { SyncRate } from "./sync-rate.tsx";
import { Throughput } from "./throughput.tsx";
import { Usage } from "./usage.tsx";

export function LinePage({ id }: { id: string }) {
  const [{ period }] = useView();
  const resource = useResource("GET /lines/:line", { line: id, query: { period } }, MINUTE_MS);
  const line = resource.data;
  const span = line?.standing?.span ?? line?.spans.at(-1);
  return (
    <Page
      title={id}
      back={{ title: "Lines", href: "/lines" }}
      about={
        line &&
        span &&
        [line.isp_name, speeds(span.down_bps, span.up_bps), span.device, span.port].filter(Boolean).join(" · ")
      }
      badges={
        line && (
          <>
            <Badge {...LEVELS[line.standing?.level ?? "idle"]} />
            {line.state && <Badge {...PORT_STATES[line.state]} />}
            {line.restricted && <Badge {...RESTRICTED} />}
            {line.exempt && <Badge tone="plain" icon={ShieldOff} label="Exempt from enforcement" />}
          </>
        )
      }
      actions={line && <Actions line={line} />}
    >
      {line && <Subscriber line={line} />}
      <Loaded from={resource}>{(line) => <InPeriod key={line.period.name} line={line} />}</Loaded>
    </Page>
  );
}

function Actions({ line }: { line: Line }) {
  const { standing, period } = line;
  return (
    <>
      <PeriodStepper line={line} />
      {(line.state !== null || isStaff()) && (
        <DialogButton icon={Unplug} text="Report an outage" title={`Report an outage on ${line.line}`}>
          <ReportForm line={line.line} />
        </DialogButton>
      )}
      {!isStaff() && (
        <DialogButton text="Request a change" title={`Request a change to ${line.line}`}>
          <RequestForm line={line.line} />
        </DialogButton>
      )}
      {standing && (standing.down.limit_bytes || standing.up.limit_bytes) && (
        <DialogButton look="primary" icon={Plus} text="Order capacity" title={`Order capacity for ${line.line}`}>
          <OrderForm line={line.line} period={period} standing={standing} />
        </DialogButton>
      )}
    </>
  );
}

function InPeriod({ line }: { line: Line }) {
  const { standing, period, right_to_cancel: right } = line;
  const series = useResource(
    standing && "GET /lines/:line/series",
    { line: line.line, query: { period: period.name } },
    MINUTE_MS,
  );
  const { data: health } = useResource(
    standing && "GET /lines/:line/health",
    { line: line.line, query: { period: period.name } },
    MINUTE_MS,
  );
  return (
    <>
      {health?.down_since && (
        <Callout tone="warn">
          <strong>Down since {moment(health.down_since)}</strong> ({lasted(health.down_since, null)}).
        </Callout>
      )}
      {right && (
        <Callout tone="warn">
          <strong>This line may be cancelled without liability</strong> since {moment(right.earned)} ({right.clause}).{" "}
          {right.reason}
        </Callout>
      )}
      {standing ? (
        <>
          {standing.summed ? (
            <Usage line={line} side={bothDirections(standing)} direction="down" series={series.data} />
          ) : (
            <div class="columns">
              <Usage line={line} side={standing.down} direction="down" series={series.data} />
              <Usage line={line} side={standing.up} direction="up" series={series.data} />
            </div>
          )}
          <Throughput line={line} series={series} />
          <div class="columns last-wide">
            {series.data && <SyncRate line={line} series={series.data} />}
            {series.data && health && <LineHealth line={line} series={series.data} health={health} />}
            <Daily line={line} />
          </div>
        </>
      ) : (
        <div class="card">
          <Empty title={`Not in service in ${periodTitle(period.name)}`}>
            That period runs from {day(period.first)} to {day(period.last)}. The line's days in service are below.
          </Empty>
        </div>
      )}
      <Charges line={line} />
      <LineRequests line={line.line} isp={line.isp} />
      {line.orders.length > 0 && <Orders line={line} />}
      {line.outages.length > 0 && <LineOutages line={line} />}
      <Restrictions isp={line.isp} line={line.line} />
      <LineNotices line={line} />
      {standing && <Metering line={line} standing={standing} />}
      <Service line={line} />
    </>
  );
}
