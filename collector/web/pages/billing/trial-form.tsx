import { useState } from "preact/hooks";
import { KIND_NAMES } from "../../../rules/record.ts";
import { type Answer, call } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { ispName } from "../../data/session.ts";
import { money } from "../../format/figures.ts";
import { SelectField, TextField, useFields } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import { Callout } from "../../ui/status.tsx";
import { Table } from "../../ui/table.tsx";
import type { Scope } from "./model.ts";

type Trial = Answer<"GET /periods/:period/trial">;

export function TrialForm({ period, isp }: Scope) {
  const names = useResource("GET /tariffs", {}).data?.items ?? [];
  const [{ tariff, interpretation }, bind] = useFields({ tariff: "", interpretation: "" });
  const [trial, setTrial] = useState<Trial>();
  const price = async () => {
    const query = { isp, tariff: tariff || undefined, interpretation: interpretation || undefined };
    setTrial(undefined);
    setTrial(await call("GET /periods/:period/trial", { period, query }));
    return null;
  };
  const options = [{ value: "", label: "Each ISP's own" }, ...names.map((name) => ({ value: name, label: name }))];
  return (
    <Form submit="Price the period" action={price}>
      <p class="muted">Nothing is stored or billed.</p>
      <SelectField label="Tariff" options={options} {...bind("tariff")} />
      <TextField
        label="Interpretation"
        optional
        placeholder="block_size=1 GB"
        hint="Other answers to the tariff's open questions, with semicolons between them."
        {...bind("interpretation")}
      />
      {trial && <Differences trial={trial} />}
    </Form>
  );
}

function Differences({ trial: { items, unpriced } }: { trial: Trial }) {
  return (
    <>
      <Table
        label="Differences"
        rows={items.filter(({ kind, current, tried }) => kind === "total" || current !== tried)}
        rowKey={({ isp, kind }) => `${isp} ${kind}`}
        columns={[
          { title: "ISP", cell: ({ isp }) => ispName(isp) },
          { title: "Kind", cell: ({ kind }) => (kind === "total" ? <strong>Total</strong> : KIND_NAMES[kind]) },
          { title: "Now", kind: "number", cell: ({ current }) => money(current) },
          { title: "Tried", kind: "number", cell: ({ tried }) => money(tried) },
          { title: "Difference", kind: "number", cell: ({ difference }) => money(difference) },
        ]}
      />
      {unpriced.map(({ isp, reason }) => (
        <Callout key={isp} tone="warn">
          {ispName(isp)} is left out: {reason}
        </Callout>
      ))}
    </>
  );
}
