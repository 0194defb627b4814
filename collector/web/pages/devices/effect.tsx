// A form for a change to metering. It first shows the bytes and dollars that would change, and then asks again.
import type { ComponentChildren } from "preact";
import type { Answer } from "../../data/client.ts";
import { ispName } from "../../data/session.ts";
import { counted, money, size } from "../../format/figures.ts";
import { Form } from "../../ui/form.tsx";
import { Callout, Sentence } from "../../ui/status.tsx";
import { Detailed, Table } from "../../ui/table.tsx";

type Effect = Pick<Answer<"POST /renames">, "periods"> & { notes?: string[]; pruned_before?: string | null };

interface PreviewedFormProps {
  submit: string;
  done: string;
  send: (dryRun: boolean, idempotencyKey: string) => Promise<Effect>;
  children: ComponentChildren;
}

const signedSize = (bytes: string) => (bytes.startsWith("-") ? `−${size(bytes.slice(1))}` : `+${size(bytes)}`);

export function PreviewedForm({ submit, done, send, children }: PreviewedFormProps) {
  const apply = async (idempotencyKey: string) => {
    await send(false, idempotencyKey);
    return done;
  };
  const preview = async (idempotencyKey: string) => {
    const { periods, notes = [], pruned_before: pruned } = await send(true, idempotencyKey);
    const warnings = pruned
      ? [`Retention has deleted readings from before ${pruned}, so those days stay as they are.`, ...notes]
      : notes;
    // The key makes this a new form. Otherwise it would keep the first one's state.
    return (
      <Form key="confirm" submit={submit} action={apply}>
        {periods.length === 0 && <p>No line's bytes change.</p>}
        <Table
          label="What would change"
          rows={periods}
          rowKey={({ period, isp }) => `${period} ${isp}`}
          columns={[
            {
              title: "Period",
              cell: (row) => (
                <Detailed
                  detail={`${ispName(row.isp)}, ${counted(row.lines, "line")}${row.closed ? ", as a correction" : ""}`}
                >
                  {row.period}
                </Detailed>
              ),
            },
            { title: "Downstream", kind: "number", cell: (row) => signedSize(row.down_bytes) },
            { title: "Upstream", kind: "number", cell: (row) => signedSize(row.up_bytes) },
            { title: "Overage", kind: "number", cell: (row) => money(row.overage) },
          ]}
        />
        {warnings.map((note) => (
          <Callout key={note} tone="info">
            <Sentence text={note} />
          </Callout>
        ))}
      </Form>
    );
  };
  return (
    <Form submit="Preview" action={preview}>
      {children}
    </Form>
  );
}
