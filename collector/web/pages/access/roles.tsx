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

const ROLE_HINTS: Record<Role, string> = {
  admin: "Full access, including users and tokens.",
  noc: "Manages lines, outages, devices, notices and enforcement.",
  billing: "Manages lines and outages, waives charges, adds adjustments and closes periods.",
  isp: "Sees only one ISP's lines, notices and statements.",
  agent: "Can only deliver readings.",
};

export function describeRole({ role, isp }: { role: Role; isp: string | null }): string {
  return isp ? `${ROLES[role]}: ${ispName(isp)}` : ROLES[role];
}

interface Binding<Value> {
  value: Value;
  onChange: (value: Value) => void;
}

interface RoleFieldsProps<Offered extends Role> {
  roles: readonly Offered[];
  role: Binding<Offered>;
  isp: Binding<string>;
}

export function RoleFields<Offered extends Role>({ roles, role, isp }: RoleFieldsProps<Offered>) {
  const options = roles.map((value) => ({ value, label: ROLES[value] }));
  return (
    <Pair>
      <SelectField label="Role" hint={ROLE_HINTS[role.value]} options={options} {...role} />
      {role.value === "isp" && (
        <SelectField label="ISP" options={[{ value: "", label: "Choose one" }, ...ispOptions()]} {...isp} />
      )}
    </Pair>
  );
}
