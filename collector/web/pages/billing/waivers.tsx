import { KIND_NAMES } from "../../../rules/record.ts";
import { call, type ItemOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { ispName } from "../../data/session.ts";
import { money } from "../../format/figures.ts";
import { Card } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { ReasonForm } from "../../ui/form.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Detailed } from "../../ui/table.tsx";
import type { Scope } from "./model.ts";

export function Waivers({ period, isp }: Scope) {
  const paging = usePaging("waivers", 5);
  const waivers = useResource("GET /periods/:period/waivers", { period, query: { isp, ...paging } });
  return (
    <Card
      title="Waivers"
      about={waivers.data?.total === 0 && "None. To waive a charge, choose Waive beside it under Records."}
    >
      <PagedTable
        label="Waivers"
        name="waivers"
        from={waivers}
        paging={paging}
        rowKey={(row) => row.record}
        columns={[
          {
            title: "Line or ISP",
            cell: (row) => <Detailed detail={row.reason}>{row.line ?? ispName(row.isp)}</Detailed>,
          },
          { title: "Charge", cell: (row) => KIND_NAMES[row.kind] },
          { title: "Waived", kind: "number", cell: ({ amount }) => (amount === null ? "In full" : money(amount)) },
          { title: "Actions", kind: "actions", cell: withdrawButton },
        ]}
      />
    </Card>
  );
}

function withdrawButton({ period, isp, line, record, kind }: ItemOf<"GET /periods/:period/waivers">) {
  const withdraw = async (reason: string, idempotencyKey: string) => {
    const body = { isp, line: line ?? undefined, record, kind, reason };
    await call("POST /periods/:period/waivers/withdraw", { period, body, idempotencyKey });
    return "Withdrew the waiver. The charge applies again.";
  };
  return (
    <DialogButton look="small" text="Withdraw" title={`Withdraw the waiver on ${line ?? ispName(isp)}`}>
      <ReasonForm danger submit="Withdraw waiver" action={withdraw} />
    </DialogButton>
  );
}
