import { CircleCheck } from "lucide-preact";
import { groupDigits } from "../../../../common/units.ts";
import { TIED } from "../../../rules/port-patterns.ts";
import { listed } from "../../../rules/wording.ts";
import type { Answer } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { counted } from "../../format/figures.ts";
import { Card } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { DeviceLink, LineLink } from "../../ui/links.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { Callout } from "../../ui/status.tsx";
import { Detailed, Table } from "../../ui/table.tsx";
import { DevicesFrame } from "../devices/frame.tsx";
import { ConfirmForm, OwnPatternForm, Pattern, WithdrawForm } from "./match-forms.tsx";

type Matching = Answer<"GET /port-matches">;

export function MatchPage() {
  return (
    <DevicesFrame>
      <Loaded from={useResource("GET /port-matches", {})}>
        {(matching) => (
          <>
            {matching.unread_devices.length > 0 && (
              <Callout tone="warn">
                <strong>No port of {listed(matching.unread_devices)} has been read.</strong> Check that the lines give
                each device's id exactly, and that it is polled.
              </Callout>
            )}
            {matching.proposals.map((proposal) => (
              <Proposal key={JSON.stringify(proposal.choices[0])} {...proposal} />
            ))}
            {matching.other_count > 0 && <Others {...matching} />}
            {matching.proposals.length + matching.other_count + matching.unread_devices.length === 0 && (
              <div class="card">
                <Empty icon={CircleCheck} title="Every line's port has been read" />
              </div>
            )}
            <Confirmed patterns={matching.confirmed} />
          </>
        )}
      </Loaded>
    </DevicesFrame>
  );
}

function Proposal({ lines, choices, tied }: Matching["proposals"][number]) {
  const [best] = choices;
  return (
    <Card
      title={`${counted(lines, "line")} on ${listed(best?.devices ?? [], 3)}`}
      about="The likeliest pattern is first. A subscriber's port is usually up, so the right pattern finds the most that are."
    >
      {tied && (
        <div class="card-body">
          <Callout tone="warn">{TIED}</Callout>
        </div>
      )}
      <Table
        label={`Patterns for ${best?.from} on ${best?.devices[0]}`}
        rows={choices}
        rowKey={({ from, to }) => JSON.stringify([from, to])}
        columns={[
          { title: "Pattern", cell: (choice) => <Pattern {...choice} /> },
          {
            title: "Example",
            cell: ({ examples: [first] }) =>
              first && <Detailed detail={first.line}>{`${first.port} → ${first.becomes}`}</Detailed>,
          },
          { title: "Lines matched", kind: "number", cell: ({ matched }) => groupDigits(matched) },
          { title: "Ports up", kind: "number", cell: ({ up }) => groupDigits(up) },
          {
            title: "Actions",
            kind: "actions",
            cell: (choice) => (
              <DialogButton look="small" text="Confirm" title={`Confirm ${choice.to}`}>
                <ConfirmForm choice={choice} />
              </DialogButton>
            ),
          },
        ]}
      />
    </Card>
  );
}

function Others({ others, other_count: count }: Matching) {
  return (
    <Card
      title={`No pattern matches ${counted(count, "line")}`}
      about="Nothing is metered for them. Correct their ports in the billing system, or match them here."
    >
      <Table
        label="Lines with no match"
        rows={others}
        rowKey={(row) => JSON.stringify(row)}
        columns={[
          { title: "Line", cell: ({ line }) => <LineLink line={line} /> },
          { title: "Device", cell: ({ device }) => <DeviceLink device={device} /> },
          { title: "Port", cell: ({ port }) => port },
          {
            title: "Actions",
            kind: "actions",
            cell: ({ line, device, port, written }) => (
              <DialogButton look="small" text="Match" title={`Match port ${port} of ${line}`}>
                <OwnPatternForm device={device} from={written} />
              </DialogButton>
            ),
          },
        ]}
      />
      {count > others.length && <p class="pager">Only the first {others.length} are listed.</p>}
    </Card>
  );
}

function Confirmed({ patterns }: { patterns: Matching["confirmed"] }) {
  return (
    <Card
      title="Confirmed patterns"
      about="They also apply to every file of lines that is imported."
      actions={
        <DialogButton look="small" text="Add a pattern">
          <OwnPatternForm />
        </DialogButton>
      }
    >
      <Table
        label="Confirmed patterns"
        rows={patterns}
        rowKey={({ from, to }) => JSON.stringify([from, to])}
        columns={[
          { title: "Pattern", cell: (pattern) => <Pattern {...pattern} /> },
          { title: "Devices", kind: "prose", cell: ({ devices }) => devices.join(", ") },
          {
            title: "Actions",
            kind: "actions",
            cell: (pattern) => (
              <DialogButton look="small" text="Withdraw" title={`Withdraw ${pattern.to}`}>
                <WithdrawForm pattern={pattern} />
              </DialogButton>
            ),
          },
        ]}
        empty={<Empty title="No pattern has been confirmed" />}
      />
    </Card>
  );
}
