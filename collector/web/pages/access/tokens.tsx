import { KeyRound, Plus } from "lucide-preact";
import { USER_ROLES } from "../../../rules/access.ts";
import { call, type ItemOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { ago, day } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { TextField, useFields } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Detailed } from "../../ui/table.tsx";
import { describeRole, type Role, RoleFields } from "./roles.tsx";
import { ShownOnce } from "./shown-once.tsx";

export function Tokens() {
  const paging = usePaging("tokens");
  return (
    <Card
      title="Tokens"
      actions={
        <DialogButton icon={Plus} text="Create a token">
          <TokenForm />
        </DialogButton>
      }
    >
      <PagedTable
        label="Tokens"
        name="tokens"
        from={useResource("GET /tokens", { query: { ...paging } })}
        paging={paging}
        rowKey={(token) => token.id}
        columns={[
          { title: "Name", cell: (token) => token.name },
          {
            title: "Role",
            cell: (token) => <Detailed detail={token.devices?.join(", ")}>{describeRole(token)}</Detailed>,
          },
          { title: "Last used", kind: "short", cell: ({ last_used: time }) => (time ? ago(time) : "Never") },
          { title: "Created", kind: "short", cell: (token) => day(token.created) },
          { title: "Actions", kind: "actions", cell: revokeButton },
        ]}
        empty={
          <Empty icon={KeyRound} title="No tokens">
            Each remote agent needs one, and so does each program that uses the API.
          </Empty>
        }
      />
    </Card>
  );
}

function revokeButton({ id, name }: ItemOf<"GET /tokens">) {
  const revoke = async (idempotencyKey: string) => {
    await call("DELETE /tokens/:token", { token: String(id), idempotencyKey });
    return `Revoked ${name}.`;
  };
  return (
    <DialogButton look="small" text="Revoke" title={`Revoke ${name}`}>
      <Form danger submit="Revoke token" action={revoke}>
        <p>
          Requests with this token will be refused. An agent that uses it buffers its readings until it has a new token.
        </p>
      </Form>
    </DialogButton>
  );
}

interface TokenFields extends Record<"name" | "isp" | "devices", string> {
  role: Role;
}

function TokenForm() {
  const [{ name, role, isp, devices }, bind] = useFields<TokenFields>({
    name: "",
    role: "agent",
    isp: "",
    devices: "",
  });
  const create = async () => {
    const only = role === "agent" ? devices.split(",").flatMap((device) => device.trim() || []) : [];
    const body = { name, role, isp: (role === "isp" && isp) || null, devices: only.length > 0 ? only : null };
    const { secret } = await call("POST /tokens", { body });
    const hint =
      role === "agent"
        ? "Put this token in the agent's settings."
        : "Send it as a bearer token in the Authorization header.";
    return <ShownOnce label="Token" secret={secret} hint={hint} />;
  };
  return (
    <Form submit="Create token" action={create}>
      <TextField label="Name" hint="For an agent's token, use the agent's id." {...bind("name")} />
      <RoleFields roles={["agent", ...USER_ROLES]} role={bind("role")} isp={bind("isp")} />
      {role === "agent" && (
        <TextField label="Only these devices" optional hint="Device ids, separated by commas." {...bind("devices")} />
      )}
    </Form>
  );
}
