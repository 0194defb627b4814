import { Pencil } from "lucide-preact";
import { call } from "../../data/client.ts";
import { may } from "../../data/session.ts";
import { DialogButton } from "../../ui/dialog.tsx";
import { TextField, useFields } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import type { Line } from "./model.ts";

export function Subscriber({ line }: { line: Line }) {
  const details = [line.address, line.phone].filter(Boolean).join(" · ");
  const isKnown = Boolean(line.subscriber || details);
  const mayEdit = may("PATCH /lines/:line/subscriber");
  if (!isKnown && !mayEdit) return null;
  return (
    <section class="row" aria-label="Subscriber">
      {line.subscriber && <strong>{line.subscriber}</strong>}
      {details && <span>{details}</span>}
      {mayEdit && (
        <DialogButton look="small" icon={Pencil} text={isKnown ? "Edit subscriber" : "Add subscriber"}>
          <SubscriberForm line={line} />
        </DialogButton>
      )}
    </section>
  );
}

function SubscriberForm({ line }: { line: Line }) {
  const [body, bind] = useFields({
    subscriber: line.subscriber ?? "",
    address: line.address ?? "",
    phone: line.phone ?? "",
  });
  const save = async (idempotencyKey: string) => {
    await call("PATCH /lines/:line/subscriber", { line: line.line, body, idempotencyKey });
    return `Saved the subscriber of ${line.line}.`;
  };
  return (
    <Form submit="Save" action={save}>
      <TextField label="Name" optional {...bind("subscriber")} />
      <TextField label="Address" optional {...bind("address")} />
      <TextField label="Phone" optional {...bind("phone")} />
      <p class="detail">If the billing system's list has these columns, its next import replaces them.</p>
    </Form>
  );
}
