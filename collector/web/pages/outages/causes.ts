import { CAUSES, type Cause } from "../../../rules/facts.ts";
import type { Option } from "../../ui/filters.tsx";

export const CAUSE_NAMES: Record<Cause, string> = {
  company: "Carrier's fault",
  maintenance: "Maintenance",
  customer: "Customer",
  "third-party": "Third party",
  "force-majeure": "Force majeure",
  "no-access": "No access given",
  impaired: "Used while impaired",
  suspension: "Suspension",
};

export const KNOWN_CAUSES = CAUSES.map((value) => ({ value, label: CAUSE_NAMES[value] }));

export const CAUSE_OPTIONS: Option<Cause | "">[] = [{ value: "", label: "Not known yet" }, ...KNOWN_CAUSES];
