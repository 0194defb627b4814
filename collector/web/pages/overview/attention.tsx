import { ShieldAlert } from "lucide-preact";
import { withQuery } from "../../data/router.ts";
import { may } from "../../data/session.ts";
import { counted } from "../../format/figures.ts";
import { ago, lasted } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { Item } from "../../ui/status.tsx";
import { Concern } from "../devices/concern.tsx";
import { incidentKind, incidentLocation, incidentStatus } from "../outages/incidents.tsx";
import type { Incident } from "../outages/model.ts";
import type { Overview } from "./model.ts";

const MAX_INCIDENTS = 3;
const MAX_CONCERNS = 4;

export function Attention({ overview, isp }: { overview: Overview; isp?: string }) {
  const {
    health,
    open_reports: reports,
    last_reading: reading,
    incidents,
    open_incidents,
    outbox,
    enforcement,
  } = overview;
  return (
    <Card title="Right now" about={reading && `Latest reading ${ago(reading)}`}>
      <ul>
        {incidents.slice(0, MAX_INCIDENTS).map((incident) => (
          <OpenIncident key={incident.id} incident={incident} />
        ))}
        {open_incidents > MAX_INCIDENTS && (
          <Item tone="bad">
            <a href="/outages">{counted(open_incidents - MAX_INCIDENTS, "more incident")}</a>
          </Item>
        )}
        {health && open_incidents === 0 && <Item tone="good">No open incidents</Item>}
        {!health && <OwnLinesDown count={overview.lines_down} />}
        {health && <Health health={health} />}
        <Item tone={reports > 0 ? "warn" : "good"}>
          {reports > 0 ? (
            <>
              <a href={withQuery("/outages", { show: "open", isp })}>{counted(reports, "open outage report")}</a>
              <span class="detail">Not yet restored, or no cause entered</span>
            </>
          ) : (
            "No open outage reports"
          )}
        </Item>
        <Waiting
          count={overview.open_requests}
          noun="open request"
          href={withQuery("/requests", { show: "open", isp })}
        />
        {may("GET /disputes") && (
          <Waiting
            count={overview.open_disputes}
            noun="open dispute"
            href={withQuery("/billing/disputes", { show: "open", isp })}
          />
        )}
        {outbox && outbox.failed + outbox.retrying > 0 && (
          <Item tone="warn">
            <a href="/notices/deliveries">Notices are not being delivered</a>
            <span class="detail">
              {outbox.failed} failed, {outbox.retrying} being retried
            </span>
          </Item>
        )}
        {enforcement && <Enforcement {...enforcement} />}
      </ul>
    </Card>
  );
}

function Waiting({ count, noun, href }: { count: number; noun: string; href: string }) {
  if (count === 0) return null;
  return (
    <Item tone="info">
      <a href={href}>{counted(count, noun)}</a>
    </Item>
  );
}

function OpenIncident({ incident }: { incident: Incident }) {
  const { label, ...look } = incidentStatus(incident);
  return (
    <Item {...look}>
      <a href={`/outages/incidents/${incident.id}`}>
        {label} on {incidentLocation(incident)}
      </a>
      <span class="detail">
        {incidentKind(incident)}, for {lasted(incident.began, null)}
      </span>
    </Item>
  );
}

function OwnLinesDown({ count }: { count: number }) {
  if (count === 0) return <Item tone="good">No lines detected as down</Item>;
  return (
    <Item tone="bad">
      <a href="/lines?state=down">{counted(count, "line")} down</a>
      <span class="detail">Only a reported outage earns credit</span>
    </Item>
  );
}

function Enforcement({ approvals, restricted, brake_on }: NonNullable<Overview["enforcement"]>) {
  const messages = [
    brake_on && "The enforcement brake is on",
    approvals > 0 && `${counted(approvals, "measure")} to approve`,
    restricted > 0 && `${counted(restricted, "line")} restricted`,
  ];
  return (
    <>
      {messages.map(
        (text) =>
          text && (
            <Item key={text} tone="warn" icon={ShieldAlert}>
              <a href="/enforcement">{text}</a>
            </Item>
          ),
      )}
    </>
  );
}

function Health({ health }: { health: NonNullable<Overview["health"]> }) {
  const { agents, silent_agents, devices, silent_devices, concerns, concern_count } = health;
  const tone = silent_agents + silent_devices > 0 ? "bad" : agents > 0 ? "good" : "plain";
  const more = concern_count - MAX_CONCERNS;
  return (
    <>
      <Item tone={tone}>
        <a href="/devices">
          {agents > 0
            ? `${devices - silent_devices} of ${counted(devices, "device")} answering`
            : "No agent has reported yet"}
        </a>
        {agents > 0 && (
          <span class="detail">
            {agents - silent_agents} of {counted(agents, "agent")} reporting
          </span>
        )}
      </Item>
      {concerns.slice(0, MAX_CONCERNS).map((concern) => (
        <Concern key={`${concern.kind} ${concern.subject}`} concern={concern} />
      ))}
      {more > 0 && (
        <Item tone="warn">
          <a href="/devices">{counted(more, "more concern")}</a>
        </Item>
      )}
    </>
  );
}
