import { call, type ItemOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { ispName, ispOptions, session } from "../../data/session.ts";
import { money } from "../../format/figures.ts";
import { periodTitle } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { Pair, SelectField, TextField, useFields } from "../../ui/fields.tsx";
import { Form, ReasonForm } from "../../ui/form.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Detailed } from "../../ui/table.tsx";
import type { Scope } from "./model.ts";

type Charge = ItemOf<"GET /charges">;

function describe({ quantity, element, miles, share }: Charge): string {
  return [`${quantity} × ${element}`, miles !== null && `${miles} miles`, share && `${share}%`]
    .filter(Boolean)
    .join(", ");
}

export function Charges({ period, isp }: Scope) {
  const paging = usePaging("charges", 5);
  const charges = useResource("GET /charges", { query: { period, isp, ...paging } });
  return (
    <Card
      title="Priced elements"
      about={charges.data?.total === 0 && "No minutes, queries or other quantities in this period."}
      actions={
        <DialogButton look="small" text="Enter a quantity">
          <ChargeForm period={period} isp={isp} />
        </DialogButton>
      }
    >
      <PagedTable
        label="Priced elements"
        name="charges"
        from={charges}
        paging={paging}
        rowKey={(row) => row.id}
        columns={[
          {
            title: "Line or ISP",
            cell: (row) => <Detailed detail={describe(row)}>{row.line ?? ispName(row.isp)}</Detailed>,
          },
          { title: "Amount", kind: "number", cell: ({ amount }) => (amount === null ? "No price" : money(amount)) },
          { title: "Actions", kind: "actions", cell: withdrawButton },
        ]}
      />
    </Card>
  );
}

function withdrawButton(charge: Charge) {
  const withdraw = async (reason: string, idempotencyKey: string) => {
    await call("POST /charges/:charge/withdraw", { charge: charge.id, body: { reason }, idempotencyKey });
    return `Withdrew ${describe(charge)}.`;
  };
  return (
    <DialogButton look="small" text="Withdraw" title={`Withdraw ${describe(charge)}`}>
      <ReasonForm danger submit="Withdraw charge" action={withdraw} />
    </DialogButton>
  );
}

function ChargeForm({ period, isp = session().isps[0]?.id ?? "" }: Scope) {
  const [values, bind] = useFields({ isp, line: "", element: "", quantity: "", miles: "", share: "" });
  const prices = useResource("GET /prices", { query: { isp: values.isp, period } });
  const elements = (prices.data?.items ?? []).filter(({ kind }) => kind === "element");
  const options = new Map(elements.map(({ name, description }) => [name, { value: name, label: description }]));
  const chosen = elements.filter(({ name }) => name === values.element);
  const byMile = chosen.some(({ unit }) => unit.endsWith("-mile"));
  const terms = chosen.map(({ price, unit, clause, note }) =>
    [price && `$${price} per ${unit} (${clause})`, note].filter(Boolean).join(". "),
  );
  const add = async (idempotencyKey: string) => {
    const body = { ...values, period, line: values.line || null, miles: byMile ? values.miles : null };
    const { charge, shown_in, notes } = await call("POST /charges", { body, idempotencyKey });
    return `Added ${money(charge.amount ?? "0.00")}, shown in ${periodTitle(shown_in)}. ${notes.join(" ")}`.trim();
  };
  const none = prices.data && options.size === 0 ? "This ISP's tariff has none" : "Choose one";
  return (
    <Form submit="Add charge" disabled={chosen.length === 0} action={add}>
      <Pair>
        <SelectField label="ISP" options={ispOptions()} {...bind("isp")} />
        <TextField label="Line" optional {...bind("line")} />
      </Pair>
      <SelectField
        label="Element"
        hint={terms.join("; ")}
        options={[{ value: "", label: none }, ...options.values()]}
        {...bind("element")}
      />
      <Pair>
        <TextField label="Quantity" {...bind("quantity")} />
        <TextField
          label="Share"
          optional
          placeholder="100%"
          hint="The part that this tariff bills."
          {...bind("share")}
        />
        {byMile && <TextField label="Miles" {...bind("miles")} />}
      </Pair>
    </Form>
  );
}
