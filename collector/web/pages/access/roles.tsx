import type { ItemOf } from "../../data/client.ts";
import { ispName, ispOptions } from "../../data/session.ts";
import { Pair, SelectField } from "../../ui/fields.tsx";

export type Role = ItemOf<"GET /tokens">["role"];

export const ROLES: Record<Role, string> = {
  admin: "Administrator",
  noc: "NOC",
  billing: "Billing",
  isp: "ISP",
  agent: "Agent",
};

const POWERS: Record<Role, string> = {
  admin: "Everything, users and tokens included.",
  noc: "Lines, outages, devices, notices and enforcement.",
  billing: "Lines and outages; waives, adjusts and closes.",
  isp: "Only its own lines, notices and statements.",
  agent: "Only delivers readings.",
};

export function describeRole({ role, isp }: { role: Role; isp: string | null }): string {
  return isp ? `${ROLES[role]}: ${ispName(isp)}` : ROLES[role];
}

interface Bound<Value> {
  value: Value;
  onChange: (value: Value) => void;
}

interface RoleFieldsProps<Offered extends Role> {
  roles: readonly Offered[];
  role: Bound<Offered>;
  isp: Bound<string>;
}

export function RoleFields<Offered extends Role>({ roles, role, isp }: RoleFieldsProps<Offered>) {
  const options = roles.map((value) => ({ value, label: ROLES[value] }));
  return (
    <Pair>
      <SelectField label="Role" hint={POWERS[role.value]} options={options} {...role} />
      {role.value === "isp" && (
        <SelectField label="ISP" options={[{ value: "", label: "Choose one" }, ...ispOptions()]} {...isp} />
      )}
    </Pair>
  );
}
