import { useState } from "preact/hooks";
import { importRoles, type UploadKind } from "../../../rules/access.ts";
import { type Answer, call } from "../../data/client.ts";
import { session } from "../../data/session.ts";
import { counted, words } from "../../format/figures.ts";
import { Card } from "../../ui/card.tsx";
import { Field, Pair, SelectField, TextField, useFields } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import { Empty } from "../../ui/states.tsx";
import { DevicesFrame } from "./frame.tsx";
import { ImportPreview } from "./import-preview.tsx";

const COLUMNS: Record<UploadKind, string> = {
  lines:
    "line, isp, device, port, down and up (or speed), start; optionally end, subscriber, address, phone, monthly_charge, and for a circuit service, term, miles and more",
  orders: "order, line, direction, amount, from; optionally through",
  outages: "outage, line, reported, cause; optionally began, restored, notified",
  readings: "time, device, port, down_octets, up_octets; optionally bits and more",
  adjustments: "adjustment, isp, period, amount, reason; optionally line",
  charges: "charge, isp, period, element, quantity; optionally line, miles, share",
};

const DATE_ORDERS = [
  { value: "", label: "Use the site's setting" },
  { value: "month-first", label: "Month first: 03/31/2026" },
  { value: "day-first", label: "Day first: 31/03/2026" },
];

export function ImportPage() {
  const [choice, bind] = useFields<{ kind: UploadKind; order: string; sheet: string; asOf: string; file?: File }>({
    kind: "lines",
    order: "",
    sheet: "",
    asOf: "",
  });
  const [dryRun, setDryRun] = useState<{ choice: object; result: Answer<"POST /imports/:kind"> }>();
  const { kind, order, sheet, asOf, file } = choice;
  // A preview is valid only for the file and options that produced it. Any change discards it.
  const preview = dryRun?.choice === choice ? dryRun.result : undefined;
  const isWorkbook = /\.xlsx$/i.test(file?.name ?? "");
  const kinds = (Object.keys(COLUMNS) as UploadKind[]).filter((name) => importRoles(name).includes(session().role));

  const send = (dry_run: boolean) =>
    call("POST /imports/:kind", {
      kind,
      body: file,
      query: {
        name: file?.name,
        as_of: kind === "lines" ? asOf : null,
        date_order: order,
        sheet: isWorkbook ? sheet : null,
        dry_run,
      },
    });
  const runPreview = async () => {
    setDryRun(undefined);
    setDryRun({ choice, result: await send(true) });
    return null;
  };
  const apply = async () => {
    const { added, changed, rows } = await send(false);
    setDryRun(undefined);
    return `Imported ${counted(rows, "row")}: ${added} added, ${changed} changed.`;
  };

  return (
    <DevicesFrame>
      <div class="columns top">
        <Card title="Choose a file" about="A CSV or Excel (.xlsx) file.">
          <div class="card-body">
            <Form submit="Preview" action={runPreview}>
              <Pair>
                <SelectField
                  label="File contains"
                  options={kinds.map((value) => ({ value, label: words(value) }))}
                  {...bind("kind")}
                />
                <SelectField label="Date format" options={DATE_ORDERS} {...bind("order")} />
              </Pair>
              <Field label="File" hint={`Columns: ${COLUMNS[kind]}.`}>
                {(control) => (
                  <input
                    {...control}
                    type="file"
                    required
                    accept=".csv,.tsv,.txt,.xlsx"
                    onClick={(event) => {
                      // Clear the selection, or choosing a corrected file with the same name would fire no change
                      // event.
                      event.currentTarget.value = "";
                    }}
                    onChange={(event) => bind("file").onChange(event.currentTarget.files?.[0])}
                  />
                )}
              </Field>
              {kind === "lines" && (
                <TextField
                  label="State as of"
                  type="date"
                  optional
                  hint="For the billing system's current list: changes apply from this day. Without it, the file replaces its lines' history."
                  {...bind("asOf")}
                />
              )}
              {isWorkbook && (
                <TextField
                  label="Sheet"
                  optional
                  hint="The sheet's name, if the workbook has more than one."
                  {...bind("sheet")}
                />
              )}
            </Form>
          </div>
        </Card>
        <Card title="Changes to import" about="If any row has an error, nothing is imported.">
          {preview ? (
            <ImportPreview preview={preview} apply={apply} />
          ) : (
            <Empty title="Nothing is stored until you confirm">Choose a file and preview it first.</Empty>
          )}
        </Card>
      </div>
    </DevicesFrame>
  );
}
