import type { ComponentChildren } from "preact";
import { may } from "../../data/session.ts";
import { Tabs } from "../../ui/filters.tsx";
import { Page } from "../../ui/page.tsx";

export function OutagesFrame({ children }: { children: ComponentChildren }) {
  const links = {
    "Incidents and reports": may("GET /incidents") && "/outages",
    Reports: !may("GET /incidents") && "/outages",
    Maintenance: may("GET /maintenance") && "/outages/maintenance",
    Availability: "/outages/availability",
  };
  return (
    <Page
      title="Outages"
      about="An outage earns credit only if it is reported. Downtime seen by polling is supporting evidence."
    >
      <Tabs label="Outages" links={links} />
      {children}
    </Page>
  );
}
