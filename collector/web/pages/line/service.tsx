import { describeBond, describeCircuit } from "../../../rules/circuit-text.ts";
import { withQuery } from "../../data/router.ts";
import { may } from "../../data/session.ts";
import { money, speeds } from "../../format/figures.ts";
import { day } from "../../format/time.ts";
import { LinkButton } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { DeviceLink, PortLink } from "../../ui/links.tsx";
import { Detailed, Table } from "../../ui/table.tsx";
import type { Line } from "./model.ts";
import { ChangeLineForm, EndLineForm, WithdrawLineForm } from "./service-forms.tsx";

export function Service({ line }: { line: Line }) {
  return (
    <Card title="Service" actions={may("POST /lines/:line/change") && <Actions line={line} />}>
      <Table
        label="Service history"
        rows={line.spans.toReversed()}
        rowKey={(span) => span.start}
        columns={[
          {
            title: "From",
            cell: ({ start, moved }) => <Detailed detail={moved && "Moved in the building"}>{day(start)}</Detailed>,
          },
          { title: "Through", cell: ({ end }) => (end ? day(end) : "Runs on") },
          { title: "Device", cell: ({ device }) => (device ? <DeviceLink device={device} /> : "Not polled") },
          {
            title: "Port",
            cell: (span) => (
              <Detailed detail={describeBond(span)}>
                <PortLink {...span} />
              </Detailed>
            ),
          },
          { title: "Speed", kind: "short", cell: (span) => speeds(span.down_bps, span.up_bps) },
          {
            title: "Monthly charge",
            kind: "number",
            cell: ({ monthly_charge: own, circuit }) => (
              <Detailed detail={circuit && describeCircuit(circuit)}>{own ? money(own) : "By the tariff"}</Detailed>
            ),
          },
        ]}
      />
    </Card>
  );
}

function Actions({ line }: { line: Line }) {
  const latest = line.spans.at(-1);
  return (
    <>
      <LinkButton look="small" href={withQuery("/audit", { line: line.line })}>
        History
      </LinkButton>
      {latest && (
        <DialogButton look="small" text="Change" title={`Change the speed or port of ${line.line}`}>
          <ChangeLineForm line={line} latest={latest} />
        </DialogButton>
      )}
      <DialogButton look="small" text="End" title={`End line ${line.line}`}>
        <EndLineForm line={line.line} />
      </DialogButton>
      <DialogButton look="small" text="Withdraw" title={`Withdraw line ${line.line}`}>
        <WithdrawLineForm line={line.line} />
      </DialogButton>
    </>
  );
}
