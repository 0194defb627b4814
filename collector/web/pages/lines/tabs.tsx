import { Tabs } from "../../ui/filters.tsx";

export function LinesTabs() {
  return <Tabs label="Lines" links={{ "All lines": "/lines", "Worst lines": "/worst-lines", Requests: "/requests" }} />;
}
