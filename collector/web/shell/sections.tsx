// The route table: every page, grouped by menu section. A section is shown to users who may call its `needs` route.

import {
  Bell,
  Cable,
  Gauge,
  History,
  KeyRound,
  type LucideIcon,
  ReceiptText,
  Server,
  Shield,
  Unplug,
} from "lucide-preact";
import type { FunctionComponent } from "preact";
import type { RouteKey } from "../../server/api/contract/index.ts";
import { AccessPage } from "../pages/access/access.tsx";
import { AuditPage } from "../pages/access/audit.tsx";
import { PeriodPage } from "../pages/billing/period.tsx";
import { PeriodsPage } from "../pages/billing/periods.tsx";
import { DevicesPage } from "../pages/devices/devices.tsx";
import { FindingsPage } from "../pages/devices/findings.tsx";
import { ImportPage } from "../pages/devices/import.tsx";
import { PortsPage } from "../pages/devices/ports.tsx";
import { TrafficPage } from "../pages/devices/traffic.tsx";
import { UnsoldPage } from "../pages/devices/unsold.tsx";
import { DisputePage } from "../pages/disputes/dispute.tsx";
import { DisputesPage } from "../pages/disputes/disputes.tsx";
import { EnforcementPage } from "../pages/enforcement/enforcement.tsx";
import { LinePage } from "../pages/line/line.tsx";
import { LinesPage } from "../pages/lines/lines.tsx";
import { WorstLinesPage } from "../pages/lines/worst.tsx";
import { DeliveriesPage } from "../pages/notices/deliveries.tsx";
import { NoticesPage } from "../pages/notices/notices.tsx";
import { AvailabilityPage } from "../pages/outages/availability.tsx";
import { IncidentPage } from "../pages/outages/incident.tsx";
import { MaintenancePage } from "../pages/outages/maintenance.tsx";
import { ReportsPage } from "../pages/outages/reports.tsx";
import { OverviewPage } from "../pages/overview/overview.tsx";
import { RequestsPage } from "../pages/requests/requests.tsx";
import { MatchPage } from "../pages/setup/match.tsx";
import { SetupPage } from "../pages/setup/setup.tsx";

interface Section {
  title: string;
  href: string;
  icon: LucideIcon;
  needs: RouteKey;
  /** Pages by URL path. `*` matches an id. */
  pages: Record<string, FunctionComponent<{ id: string }>>;
}

export const SECTIONS: Section[] = [
  { title: "Overview", href: "/", icon: Gauge, needs: "GET /overview", pages: { "/": OverviewPage } },
  {
    title: "Lines",
    href: "/lines",
    icon: Cable,
    needs: "GET /lines",
    pages: { "/lines": LinesPage, "/lines/*": LinePage, "/worst-lines": WorstLinesPage, "/requests": RequestsPage },
  },
  {
    title: "Outages",
    href: "/outages",
    icon: Unplug,
    needs: "GET /outages",
    pages: {
      "/outages": ReportsPage,
      "/outages/incidents/*": IncidentPage,
      "/outages/maintenance": MaintenancePage,
      "/outages/availability": AvailabilityPage,
    },
  },
  {
    title: "Billing",
    href: "/billing",
    icon: ReceiptText,
    needs: "GET /periods",
    pages: {
      "/billing": PeriodsPage,
      "/billing/disputes": DisputesPage,
      "/billing/disputes/*": DisputePage,
      "/billing/*": PeriodPage,
    },
  },
  {
    title: "Devices",
    href: "/devices",
    icon: Server,
    needs: "GET /devices",
    pages: {
      "/devices": DevicesPage,
      "/devices/findings": FindingsPage,
      "/devices/unsold": UnsoldPage,
      "/devices/import": ImportPage,
      "/devices/match": MatchPage,
      "/devices/setup": SetupPage,
      "/devices/*/ports": PortsPage,
      "/devices/*/traffic": TrafficPage,
    },
  },
  {
    title: "Notices",
    href: "/notices",
    icon: Bell,
    needs: "GET /notices",
    pages: { "/notices": NoticesPage, "/notices/deliveries": DeliveriesPage },
  },
  {
    title: "Enforcement",
    href: "/enforcement",
    icon: Shield,
    needs: "GET /enforcement",
    pages: { "/enforcement": EnforcementPage },
  },
  { title: "Audit trail", href: "/audit", icon: History, needs: "GET /audit", pages: { "/audit": AuditPage } },
  { title: "Access", href: "/access", icon: KeyRound, needs: "GET /users", pages: { "/access": AccessPage } },
];

/** Pages that require a different API route from their section's. */
export const PAGE_NEEDS: Record<string, RouteKey> = {
  "/outages/incidents/*": "GET /incidents",
  "/outages/maintenance": "GET /maintenance",
  "/notices/deliveries": "GET /deliveries",
};
