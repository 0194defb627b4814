import { Tabs } from "../../ui/filters.tsx";

export function BillingTabs() {
  return <Tabs label="Billing" links={{ Periods: "/billing", Disputes: "/billing/disputes" }} />;
}
