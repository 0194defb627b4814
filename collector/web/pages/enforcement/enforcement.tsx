import { ShieldOff } from "lucide-preact";
import { LIVE_MS, useResource } from "../../data/resource.ts";
import { ispName, may } from "../../data/session.ts";
import { money, words } from "../../format/figures.ts";
import { duration, moment } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { Page } from "../../ui/page.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { Callout, Sentence } from "../../ui/status.tsx";
import { Table } from "../../ui/table.tsx";
import { Controls } from "./controls.tsx";
import { Exemptions } from "./exemptions.tsx";
import { Approvals, Measures } from "./measures.tsx";
import type { Enforcement } from "./model.ts";

export function EnforcementPage() {
  const enforcement = useResource("GET /enforcement", {}, LIVE_MS);
  const { data } = enforcement;
  return (
    <Page
      title="Enforcement"
      about="Restrictions and automatic capacity orders for lines that exceed their transfer limits."
      actions={data && may("POST /enforcement/brake") && <Controls enforcement={data} />}
    >
      <Loaded from={enforcement}>
        {({ brake, isps, measures }) => (
          <>
            {brake && (
              <Callout tone="warn">
                <strong>The brake is on, so no new measure is taken.</strong> Set by {brake.by} at {moment(brake.since)}
                : <Sentence text={brake.reason} />
              </Callout>
            )}
            {!!measures.proposed && <Approvals />}
            <Measures />
            <div class="columns top">
              <Policies isps={isps} />
              <Exemptions />
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Policies({ isps }: Pick<Enforcement, "isps">) {
  return (
    <Card title="Policies">
      <Table
        label="Policies"
        rows={isps}
        rowKey={(row) => row.isp}
        columns={[
          { title: "ISP", cell: (row) => ispName(row.isp) },
          { title: "Mode", cell: (row) => words(row.mode) },
          { title: "When over the limit", kind: "prose", cell: describePolicy },
        ]}
        empty={
          <Empty icon={ShieldOff} title="Enforcement is off">
            Overage is billed, and no other action is taken. To turn enforcement on, set an ISP's <code>overage</code>{" "}
            to <code>order</code> or <code>restrict</code> in the settings.
          </Empty>
        }
      />
    </Card>
  );
}

function describePolicy({ kind, action, grace_ms, ceiling, spent }: Enforcement["isps"][number]): string {
  if (kind === "restriction")
    return `Run “${action}” ${grace_ms ? duration(grace_ms) : "immediately"} after the notice is delivered`;
  return `Order capacity: ${money(spent ?? "0")} spent${ceiling ? ` of ${money(ceiling)}` : ""}`;
}
