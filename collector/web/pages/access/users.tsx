import { Plus } from "lucide-preact";
import { USER_ROLES } from "../../../rules/access.ts";
import { type Answer, call, type ItemOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { day, moment } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { TextField, useFields } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Badge } from "../../ui/status.tsx";
import { describeRole, RoleFields } from "./roles.tsx";
import { ShownOnce } from "./shown-once.tsx";

type User = ItemOf<"GET /users">;

export function Users() {
  const paging = usePaging("users");
  return (
    <Card
      title="Users"
      actions={
        <DialogButton look="primary" icon={Plus} text="Add a user">
          <UserForm />
        </DialogButton>
      }
    >
      <PagedTable
        label="Users"
        name="users"
        from={useResource("GET /users", { query: { ...paging } })}
        paging={paging}
        rowKey={(user) => user.name}
        columns={[
          { title: "Name", cell: (user) => user.name },
          { title: "Role", cell: describeRole },
          {
            title: "Password",
            cell: (user) => (user.has_password ? "Set" : <Badge tone="plain" label="Not chosen yet" />),
          },
          { title: "Last signed in", kind: "short", cell: ({ last_sign_in: time }) => (time ? moment(time) : "Never") },
          { title: "Added", kind: "short", cell: (user) => day(user.created) },
          { title: "Actions", kind: "actions", cell: (user) => <Actions user={user} /> },
        ]}
      />
    </Card>
  );
}

function oneTimeLink(name: string, { url, expires }: Answer<"POST /users/:user/link">) {
  const hint = `Send this link to ${name} to choose a password. It can be used one time, and expires ${moment(expires)}.`;
  return <ShownOnce label="One-time link" secret={url} hint={hint} />;
}

function Actions({ user }: { user: User }) {
  const { name } = user;
  const makeLink = async () => oneTimeLink(name, await call("POST /users/:user/link", { user: name }));
  const remove = async (idempotencyKey: string) => {
    await call("DELETE /users/:user", { user: name, idempotencyKey });
    return `Removed ${name}.`;
  };
  return (
    <>
      <DialogButton look="small" text="Change role" title={`Change role of ${name}`}>
        <UserForm user={user} />
      </DialogButton>
      <DialogButton look="small" text="Password link" title={`Password link for ${name}`}>
        <Form submit="Create link" action={makeLink}>
          <p>Whoever opens the link can choose a new password for {name}.</p>
        </Form>
      </DialogButton>
      <DialogButton look="small" text="Remove" title={`Remove ${name}`}>
        <Form danger submit="Remove user" action={remove}>
          <p>The user is signed out immediately. Their past changes stay in the audit trail.</p>
        </Form>
      </DialogButton>
    </>
  );
}

function UserForm({ user }: { user?: User }) {
  const [{ name, role, isp }, bind] = useFields({ name: "", role: user?.role ?? "noc", isp: user?.isp ?? "" });
  const save = async (idempotencyKey: string) => {
    const body = { role, isp: (role === "isp" && isp) || null };
    if (!user) return oneTimeLink(name, (await call("POST /users", { body: { ...body, name } })).link);
    await call("PATCH /users/:user", { user: user.name, body, idempotencyKey });
    return `Changed the role of ${user.name}.`;
  };
  return (
    <Form submit={user ? "Save role" : "Add user"} action={save}>
      {!user && <TextField label="Name" hint="The user name for signing in." {...bind("name")} />}
      <RoleFields roles={USER_ROLES} role={bind("role")} isp={bind("isp")} />
    </Form>
  );
}
