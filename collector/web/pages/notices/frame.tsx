import type { ComponentChildren } from "preact";
import { isStaff } from "../../data/session.ts";
import { Tabs } from "../../ui/filters.tsx";
import { Page } from "../../ui/page.tsx";

const TABS = { Notices: "/notices", Deliveries: "/notices/deliveries" };

export function NoticesFrame({ children }: { children: ComponentChildren }) {
  if (!isStaff()) {
    return (
      <Page title="Notices" about="What the carrier has told you about your lines.">
        {children}
      </Page>
    );
  }
  return (
    <Page title="Notices" about="What each ISP and the NOC were told, and the proof of it.">
      <Tabs label="Notices" links={TABS} />
      {children}
    </Page>
  );
}
