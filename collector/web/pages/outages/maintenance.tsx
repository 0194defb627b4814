import { Plus, Wrench } from "lucide-preact";
import { call, type ItemOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { may } from "../../data/session.ts";
import { moment, siteZone, typedTime } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { Pair, TextField, TimeField, useFields } from "../../ui/fields.tsx";
import { Segments } from "../../ui/filters.tsx";
import { Form } from "../../ui/form.tsx";
import { DeviceLink } from "../../ui/links.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Disruptions } from "./disruptions.tsx";
import { OutagesFrame } from "./frame.tsx";

type MaintenanceWindow = ItemOf<"GET /maintenance">;

const FILTERS = [
  { value: "", label: "Current and upcoming" },
  { value: "all", label: "All" },
];

export function MaintenancePage() {
  const [{ show = "" }, change] = useView();
  const paging = usePaging();
  const mayPlan = may("PUT /maintenance/:maintenance");
  return (
    <OutagesFrame>
      <Card
        title="Maintenance windows"
        actions={
          <>
            <Segments label="Windows shown" value={show} options={FILTERS} onChange={(show) => change({ show })} />
            {mayPlan && (
              <DialogButton look="primary" icon={Plus} text="Plan a window">
                <WindowForm />
              </DialogButton>
            )}
          </>
        }
      >
        <PagedTable
          label="Maintenance windows"
          from={useResource("GET /maintenance", { query: { all: show === "all", ...paging } })}
          paging={paging}
          rowKey={(row) => row.id}
          columns={[
            { title: "Window", cell: (row) => row.id },
            { title: "Device", cell: ({ device }) => <DeviceLink device={device} /> },
            { title: "From", kind: "short", cell: (row) => moment(row.from) },
            { title: "Until", kind: "short", cell: (row) => moment(row.until) },
            { title: "Reason", kind: "prose", cell: (row) => row.reason },
            mayPlan && { title: "Actions", kind: "actions", cell: (row) => <Actions planned={row} /> },
          ]}
          empty={
            <Empty icon={Wrench} title="No maintenance is planned">
              Enter a window before planned work, so that downtime during it counts as maintenance and not as a fault.
            </Empty>
          }
        />
      </Card>
      <Disruptions />
    </OutagesFrame>
  );
}

function Actions({ planned }: { planned: MaintenanceWindow }) {
  const remove = async (idempotencyKey: string) => {
    await call("DELETE /maintenance/:maintenance", { maintenance: planned.id, idempotencyKey });
    return `Removed window ${planned.id}.`;
  };
  return (
    <>
      <DialogButton look="small" text="Change" title={`Change window ${planned.id}`}>
        <WindowForm planned={planned} />
      </DialogButton>
      <DialogButton look="small" text="Remove" title={`Remove window ${planned.id}`}>
        <Form danger submit="Remove window" action={remove}>
          <p>Downtime during this window will count as a fault instead of maintenance.</p>
        </Form>
      </DialogButton>
    </>
  );
}

function WindowForm({ planned }: { planned?: MaintenanceWindow }) {
  const [{ id, ...body }, bind] = useFields({
    id: planned?.id ?? "",
    device: planned?.device ?? "",
    from: typedTime(planned?.from ?? null),
    until: typedTime(planned?.until ?? null),
    reason: planned?.reason ?? "",
  });
  const save = async (idempotencyKey: string) => {
    await call("PUT /maintenance/:maintenance", { maintenance: id, body, idempotencyKey });
    return `Saved window ${id}.`;
  };
  return (
    <Form submit="Save window" action={save}>
      {!planned && (
        <TextField
          label="Name"
          hint="For example, the change ticket number. An existing window with this name is replaced."
          {...bind("id")}
        />
      )}
      <TextField label="Device" {...bind("device")} />
      <Pair>
        <TimeField label="From" hint={`Time zone: ${siteZone()}.`} {...bind("from")} />
        <TimeField label="Until" {...bind("until")} />
      </Pair>
      <TextField
        label="Reason"
        hint="ISPs with lines on the device are told the name and the times, but not this."
        {...bind("reason")}
      />
    </Form>
  );
}
