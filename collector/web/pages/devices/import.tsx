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
  lines: "line, isp, device, port, down, up, start; optionally end, monthly_charge, moved",
  orders: "order, line, direction, amount, from; optionally through",
  outages: "outage, line, reported, cause; optionally began, restored, notified",
  readings: "time, device, port, down_octets, up_octets; optionally bits and more",
  adjustments: "adjustment, isp, period, amount, reason; optionally line",
};

const DATE_ORDERS = [
  { value: "", label: "As the settings say" },
  { value: "month-first", label: "Month first: 03/31/2026" },
  { value: "day-first", label: "Day first: 31/03/2026" },
];

export function ImportPage() {
  const [choice, bind] = useFields<{ kind: UploadKind; order: string; sheet: string; file?: File }>({
    kind: "lines",
    order: "",
    sheet: "",
  });
  const [tried, setTried] = useState<{ choice: object; result: Answer<"POST /imports/:kind"> }>();
  const { kind, order, sheet, file } = choice;
  // A preview holds only for the very file and choices that it was made with.
  const preview = tried?.choice === choice ? tried.result : undefined;
  const isWorkbook = /\.xlsx$/i.test(file?.name ?? "");
  const kinds = (Object.keys(COLUMNS) as UploadKind[]).filter((name) => importRoles(name).includes(session().role));

  const send = (dry_run: boolean) =>
    call("POST /imports/:kind", {
      kind,
      body: file,
      query: { name: file?.name, date_order: order, sheet: isWorkbook ? sheet : null, dry_run },
    });
  const tryOut = async () => {
    setTried(undefined);
    setTried({ choice, result: await send(true) });
    return null;
  };
  const apply = async () => {
    const { added, changed, rows } = await send(false);
    setTried(undefined);
    return `Imported ${counted(rows, "row")}: ${added} added, ${changed} changed.`;
  };

  return (
    <DevicesFrame>
      <div class="columns top">
        <Card title="Choose a file" about="CSV or Excel, as your spreadsheet saved it.">
          <div class="card-body">
            <Form submit="Preview" action={tryOut}>
              <Pair>
                <SelectField
                  label="It holds"
                  options={kinds.map((value) => ({ value, label: words(value) }))}
                  {...bind("kind")}
                />
                <SelectField label="Dates with slashes" options={DATE_ORDERS} {...bind("order")} />
              </Pair>
              <Field label="File" hint={`Columns: ${COLUMNS[kind]}.`}>
                {(control) => (
                  <input
                    {...control}
                    type="file"
                    required
                    accept=".csv,.tsv,.txt,.xlsx"
                    onClick={(event) => {
                      // Otherwise a corrected file of the same name would not count as a change.
                      event.currentTarget.value = "";
                    }}
                    onChange={(event) => bind("file").onChange(event.currentTarget.files?.[0])}
                  />
                )}
              </Field>
              {isWorkbook && (
                <TextField label="Sheet" optional hint="Where the workbook has several." {...bind("sheet")} />
              )}
            </Form>
          </div>
        </Card>
        <Card title="What it would change" about="A file is imported whole or not at all.">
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
