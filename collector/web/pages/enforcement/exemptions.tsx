import { useState } from "preact/hooks";
import { call } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { may } from "../../data/session.ts";
import { day } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { CursorTable } from "../../ui/cursor-table.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { TextField } from "../../ui/fields.tsx";
import { Form, ReasonForm } from "../../ui/form.tsx";
import { LineLink } from "../../ui/links.tsx";
import { Detailed } from "../../ui/table.tsx";

export function Exemptions() {
  const [{ after }] = useView();
  const mayExempt = may("PUT /lines/:line/exemption");
  return (
    <Card
      title="Exempt lines"
      about="These lines are never restricted and get no automatic orders."
      actions={
        mayExempt && (
          <DialogButton look="small" text="Exempt a line">
            <ExemptForm />
          </DialogButton>
        )
      }
    >
      <CursorTable
        label="Exempt lines"
        cursor="after"
        from={useResource("GET /exemptions", { query: { after } })}
        rowKey={(row) => row.line}
        columns={[
          { title: "Line", cell: ({ line }) => <LineLink line={line} /> },
          {
            title: "Reason",
            kind: "prose",
            cell: (row) => <Detailed detail={`${row.by}, ${day(row.since)}`}>{row.reason}</Detailed>,
          },
          mayExempt && { title: "Actions", kind: "actions", cell: ({ line }) => endButton(line) },
        ]}
      />
    </Card>
  );
}

function ExemptForm() {
  const [line, setLine] = useState("");
  const exempt = async (reason: string, idempotencyKey: string) => {
    await call("PUT /lines/:line/exemption", { line: line.trim(), body: { reason }, idempotencyKey });
    return `Line ${line} is exempt.`;
  };
  return (
    <ReasonForm submit="Exempt line" action={exempt}>
      <TextField label="Line" hint="Any current restriction on the line is lifted." value={line} onChange={setLine} />
    </ReasonForm>
  );
}

function endButton(line: string) {
  const end = async (idempotencyKey: string) => {
    await call("DELETE /lines/:line/exemption", { line, idempotencyKey });
    return `Line ${line} is no longer exempt.`;
  };
  return (
    <DialogButton look="small" text="End" title={`End the exemption of ${line}`}>
      <Form danger submit="End exemption" action={end}>
        <p>The ISP's enforcement policy will apply to this line again.</p>
      </Form>
    </DialogButton>
  );
}
