import { effectiveDay } from "../../../rules/line-requests.ts";
import { call, type Target } from "../../data/client.ts";
import { useDebounced } from "../../data/debounced.ts";
import { useResource } from "../../data/resource.ts";
import { money } from "../../format/figures.ts";
import { periodTitle, today } from "../../format/time.ts";
import { Pair, SelectField, TextField, useFields } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import { Problems } from "../../ui/states.tsx";
import { Table } from "../../ui/table.tsx";
import type { LineRequest } from "../decisions/decisions.tsx";

type Kind = LineRequest["kind"];

const KINDS: { value: Kind; label: string }[] = [
  { value: "speed", label: "Another speed" },
  { value: "disconnection", label: "Disconnection" },
];
const DAY_LABELS: Record<Kind, string> = { speed: "First day at the new speed", disconnection: "Last day in service" };

export function RequestForm({ line }: { line: string }) {
  const [{ kind, down, up, on, note }, bind] = useFields({
    kind: "speed" as Kind,
    down: "",
    up: "",
    on: today(),
    note: "",
  });
  const asked = { kind, on, ...(kind === "speed" && { down, up }) };
  const send = async (idempotencyKey: string) => {
    await call("POST /lines/:line/requests", { line, body: { ...asked, note: note || undefined }, idempotencyKey });
    return "Sent the request. Nothing changes until the carrier approves it.";
  };
  return (
    <Form submit="Send request" action={send}>
      <Pair>
        <SelectField label="Ask for" options={KINDS} {...bind("kind")} />
        <TextField label={DAY_LABELS[kind]} type="date" {...bind("on")} />
        {kind === "speed" && <TextField label="Speed down" placeholder="20 Mbps" {...bind("down")} />}
        {kind === "speed" && <TextField label="Speed up" placeholder="2 Mbps" {...bind("up")} />}
      </Pair>
      <TextField label="Note" optional {...bind("note")} />
      <Charges line={line} asked={asked} />
    </Form>
  );
}

export function ApproveForm({ request }: { request: LineRequest }) {
  const { id, line, kind, down_bps: down, up_bps: up } = request;
  const [{ on, reason }, bind] = useFields({ on: effectiveDay({ kind, day: request.on }, today()), reason: "" });
  const approve = async (idempotencyKey: string) => {
    const body = { on, reason: reason || undefined };
    await call("POST /requests/:request/approve", { request: id, body, idempotencyKey });
    return `Approved the request for ${line}.`;
  };
  return (
    <Form submit="Approve request" action={approve}>
      <p class="muted">This changes the line's billing. Make the change on the device yourself.</p>
      <TextField label={DAY_LABELS[kind]} type="date" {...bind("on")} />
      <TextField label="Remark" optional hint="The ISP will read this." {...bind("reason")} />
      <Charges line={line} asked={{ kind, on, ...(kind === "speed" && { down: `${down} bps`, up: `${up} bps` }) }} />
    </Form>
  );
}

type Asked = NonNullable<Target<"GET /lines/:line/requests/quote">["query"]>;

/** What the change does to the line's charges, once every field is filled in. */
function Charges({ line, asked }: { line: string; asked: Asked }) {
  const typed = JSON.stringify(asked);
  const isReady = useDebounced(typed) === typed && Object.values(asked).every(Boolean);
  const { data, problems, current } = useResource(isReady ? "GET /lines/:line/requests/quote" : null, {
    line,
    query: asked,
  });
  return (
    <div aria-live="polite">
      {isReady && current && problems && <Problems problems={problems} />}
      {isReady && current && data && !problems && (
        <Table
          label="The line's charges"
          rows={data.periods}
          rowKey={({ period }) => period}
          columns={[
            { title: "The line's charges", cell: ({ period }) => periodTitle(period) },
            { title: "Now", kind: "number", cell: ({ before }) => money(before) },
            { title: "With the change", kind: "number", cell: ({ after }) => money(after) },
          ]}
        />
      )}
    </div>
  );
}
