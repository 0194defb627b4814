import type { ComponentChildren } from "preact";
import { isStaff } from "../../data/session.ts";
import { Tabs } from "../../ui/filters.tsx";
import { Page } from "../../ui/page.tsx";

const TABS = { Notices: "/notices", Deliveries: "/notices/deliveries" };

export function NoticesFrame({ children }: { children: ComponentChildren }) {
  if (!isStaff()) {
    return (
      <Page title="Notices" about="Notices from the carrier about your lines.">
        {children}
      </Page>
    );
  }
  return (
    <Page title="Notices" about="Notices to each ISP and to the NOC, with a record of their delivery.">
      <Tabs label="Notices" links={TABS} />
      {children}
    </Page>
  );
}
