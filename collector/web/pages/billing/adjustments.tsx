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

export function Adjustments({ period, isp }: Scope) {
  const paging = usePaging("adjustments", 5);
  const adjustments = useResource("GET /adjustments", { query: { period, isp, ...paging } });
  return (
    <Card
      title="Manual adjustments"
      about={adjustments.data?.total === 0 && "None in this period."}
      actions={
        <DialogButton look="small" text="Add an adjustment">
          <AdjustmentForm period={period} isp={isp} />
        </DialogButton>
      }
    >
      <PagedTable
        label="Manual adjustments"
        name="adjustments"
        from={adjustments}
        paging={paging}
        rowKey={(row) => row.id}
        columns={[
          {
            title: "Line or ISP",
            cell: (row) => <Detailed detail={row.reason}>{row.line ?? ispName(row.isp)}</Detailed>,
          },
          { title: "Amount", kind: "number", cell: (row) => money(row.amount) },
          { title: "Actions", kind: "actions", cell: withdrawButton },
        ]}
      />
    </Card>
  );
}

function withdrawButton({ id, amount }: ItemOf<"GET /adjustments">) {
  const withdraw = async (reason: string, idempotencyKey: string) => {
    await call("POST /adjustments/:adjustment/withdraw", { adjustment: id, body: { reason }, idempotencyKey });
    return `Withdrew the adjustment of ${money(amount)}.`;
  };
  return (
    <DialogButton look="small" text="Withdraw" title={`Withdraw the adjustment of ${money(amount)}`}>
      <ReasonForm danger submit="Withdraw adjustment" action={withdraw} />
    </DialogButton>
  );
}

/** The form asks for credit or charge explicitly, because a forgotten minus sign would turn a credit into a charge. */
const SIGNS = [
  { value: "-", label: "A credit to the ISP" },
  { value: "+", label: "A charge to the ISP" },
];

function AdjustmentForm({ period, isp = session().isps[0]?.id ?? "" }: Scope) {
  const [values, bind] = useFields({ isp, line: "", sign: "-", amount: "", reason: "" });
  const add = async (idempotencyKey: string) => {
    const { sign, amount, line, ...rest } = values;
    const body = { ...rest, period, line: line || null, amount: `${sign}${amount.trim()}` };
    const { adjustment, shown_in, notes } = await call("POST /adjustments", { body, idempotencyKey });
    return `Added ${money(adjustment.amount)}, shown in ${periodTitle(shown_in)}. ${notes.join(" ")}`.trim();
  };
  return (
    <Form submit="Add adjustment" action={add}>
      <Pair>
        <SelectField label="ISP" options={ispOptions()} {...bind("isp")} />
        <TextField label="Line" optional {...bind("line")} />
        <SelectField label="Credit or charge" options={SIGNS} {...bind("sign")} />
        <TextField label="Amount" placeholder="$25.00" hint="No plus or minus sign." {...bind("amount")} />
      </Pair>
      <TextField label="Reason" hint="Shown on the ISP's statement." {...bind("reason")} />
    </Form>
  );
}
