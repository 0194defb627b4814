import { Clock, Send } from "lucide-preact";
import { call, type ItemOf } from "../../data/client.ts";
import { LIVE_MS, useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { counted } from "../../format/figures.ts";
import { moment } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { CursorTable } from "../../ui/cursor-table.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { LinkedFilter, Segments } from "../../ui/filters.tsx";
import { Form, ReasonForm } from "../../ui/form.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge, type Status } from "../../ui/status.tsx";
import { type Column, Detailed } from "../../ui/table.tsx";
import { Attempts } from "./attempts.tsx";
import { recipientName } from "./columns.tsx";
import { NoticesFrame } from "./frame.tsx";

type Delivery = ItemOf<"GET /deliveries">;

const STATES: Record<Delivery["state"], Status> = {
  pending: { tone: "info", label: "Pending", icon: Clock },
  failed: { tone: "bad", label: "Failed" },
  delivered: { tone: "good", label: "Delivered" },
};

const FILTERS = [
  { value: "", label: "All" },
  ...Object.entries(STATES).map(([value, { label }]) => ({ value, label })),
];

const COLUMNS: Column<Delivery>[] = [
  {
    title: "To",
    cell: (row) => (
      <Detailed detail={`${row.channel === "email" ? "E-mail" : "Webhook"} · ${row.recipient}`}>
        {recipientName(row)}
      </Detailed>
    ),
  },
  {
    title: "Subject",
    kind: "prose",
    cell: ({ subject, notices, made }) => (
      <Detailed detail={`${counted(notices, "notice")} · ${moment(made)}`}>{subject}</Detailed>
    ),
  },
  {
    title: "State",
    kind: "short",
    cell: ({ state, tries, delivered, dismissed, next_try }) => (
      <Detailed
        detail={
          dismissed
            ? `Dismissed ${moment(dismissed)}`
            : delivered
              ? moment(delivered)
              : next_try && `Next attempt ${moment(next_try)}`
        }
      >
        <Badge {...(state === "pending" && tries > 0 ? { tone: "warn", label: "Retrying" } : STATES[state])} />
      </Detailed>
    ),
  },
  { title: "Last reply", cell: ({ last_reply: reply }) => reply && <span class="detail">{reply}</span> },
  { title: "Attempts", kind: "number", cell: (row) => row.tries },
  { title: "Actions", kind: "actions", cell: (row) => <Actions delivery={row} /> },
];

export function DeliveriesPage() {
  const [{ state = "", digest, before }, change] = useView();
  return (
    <NoticesFrame>
      <Card
        title="E-mails and webhooks"
        about="Notices go out as one digest for each ISP. Failed attempts are retried automatically."
        actions={
          <>
            <LinkedFilter name="digest" prefix="Digest " />
            <Segments
              label="Deliveries shown"
              value={state}
              options={FILTERS}
              onChange={(state) => change({ state })}
            />
          </>
        }
      >
        <CursorTable
          label="Deliveries"
          from={useResource("GET /deliveries", { query: { state, digest, before } }, LIVE_MS)}
          columns={COLUMNS}
          rowKey={(row) => row.id}
          empty={
            <Empty icon={Send} title={state ? `No ${state} deliveries` : "Nothing has been sent"}>
              {!state &&
                "To send notices, give the ISP an e-mail address or a webhook in the settings. Until then they appear only on the Notices tab."}
            </Empty>
          }
        />
      </Card>
    </NoticesFrame>
  );
}

function Actions({ delivery: { id, recipient, subject, state, dismissed } }: { delivery: Delivery }) {
  const resend = async (idempotencyKey: string) => {
    await call("POST /deliveries/:delivery/resend", { delivery: id, body: {}, idempotencyKey });
    return `Sending it to ${recipient} again.`;
  };
  const dismiss = async (reason: string, idempotencyKey: string) => {
    await call("POST /deliveries/:delivery/dismiss", { delivery: id, body: { reason }, idempotencyKey });
    return `Dismissed the failed delivery to ${recipient}.`;
  };
  return (
    <>
      <DialogButton look="small" text="Attempts" title={`Attempts to reach ${recipient}`}>
        <Attempts delivery={id} />
      </DialogButton>
      <DialogButton look="small" text="Resend" title={`Resend to ${recipient}`}>
        <Form submit="Send again" action={resend}>
          <p>“{subject}” will be sent again with its original content.</p>
        </Form>
      </DialogButton>
      {state === "failed" && !dismissed && (
        <DialogButton look="small" text="Dismiss" title={`Dismiss the failed delivery to ${recipient}`}>
          <ReasonForm submit="Dismiss delivery" action={dismiss} />
        </DialogButton>
      )}
    </>
  );
}
