import { CircleCheck } from "lucide-preact";
import { call, type ItemOf } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { may } from "../../data/session.ts";
import { counted, size } from "../../format/figures.ts";
import { moment } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { DialogButton } from "../../ui/dialog.tsx";
import { ReasonForm } from "../../ui/form.tsx";
import { DeviceLink, LineLink } from "../../ui/links.tsx";
import { MonthPicker } from "../../ui/month-picker.tsx";
import { PagedTable } from "../../ui/paged-table.tsx";
import { usePaging } from "../../ui/pager.tsx";
import { Empty } from "../../ui/states.tsx";
import { Badge, Sentence } from "../../ui/status.tsx";
import { Detailed, Table } from "../../ui/table.tsx";
import { DevicesFrame } from "./frame.tsx";
import { AcceptForm, RemeterForm, RenameForm, WithdrawFactForm } from "./metering-forms.tsx";

const ALL = { query: { limit: 200 } };

export function FindingsPage() {
  const [{ month }] = useView();
  const paging = usePaging();
  const findings = useResource("GET /findings", { query: { period: month, ...paging } });
  const { uplinks = [], period } = findings.data ?? {};
  const mayRemeter = may("POST /remeterings");
  const actions = (finding: ItemOf<"GET /findings">) => (
    <>
      {mayRemeter && finding.remeter && (
        <DialogButton look="small" text="Meter again" title={`Meter ${finding.device} again`}>
          <RemeterForm finding={finding} />
        </DialogButton>
      )}
      <DialogButton look="small" text="Accept" title={`Accept ${finding.kind} on ${finding.device}`}>
        <AcceptForm finding={finding} period={period?.name ?? ""} />
      </DialogButton>
    </>
  );
  return (
    <DevicesFrame>
      <Card
        title="Findings"
        about="Lines that get no readings, and counters that cannot be trusted."
        actions={<MonthPicker />}
      >
        <PagedTable
          label="Findings"
          from={findings}
          paging={paging}
          rowKey={({ device, port, kind, detail }) => JSON.stringify([device, port, kind, detail])}
          columns={[
            {
              title: "Device",
              cell: ({ device, line, lines }) => (
                <Detailed detail={line === null ? counted(lines, "line") : <LineLink line={line} />}>
                  <DeviceLink device={device} />
                </Detailed>
              ),
            },
            { title: "Finding", cell: ({ kind }) => <Badge tone="bad" label={kind} /> },
            {
              title: "Evidence and remedy",
              kind: "prose",
              cell: ({ detail, remedy }) => (
                <Detailed detail={<Sentence text={remedy} />}>
                  <Sentence text={detail} />
                </Detailed>
              ),
            },
            { title: "Actions", kind: "actions", cell: actions },
          ]}
          empty={
            <Empty icon={CircleCheck} title="Nothing is wrong">
              Every line in this period is read, and its counters behave.
            </Empty>
          }
        />
      </Card>
      {uplinks.length > 0 && (
        <Card title="Lines against their uplinks">
          <Table
            label="Lines against their uplinks"
            rows={uplinks}
            rowKey={(row) => JSON.stringify([row.device, row.uplinks])}
            columns={[
              { title: "Uplink", cell: (row) => <Detailed detail={row.device}>{row.uplinks.join(", ")}</Detailed> },
              { title: "Days", kind: "number", cell: (row) => row.days },
              { title: "Ports", kind: "number", cell: (row) => size(row.port_bytes) },
              { title: "Carried", kind: "number", cell: (row) => size(row.uplink_bytes) },
              { title: "Ratio", kind: "number", cell: (row) => row.ratio?.toFixed(3) },
            ]}
          />
        </Card>
      )}
      <Facts mayChange={mayRemeter} />
      <Acceptances />
    </DevicesFrame>
  );
}

function Facts({ mayChange }: { mayChange: boolean }) {
  const facts = useResource("GET /remeterings", ALL).data?.items ?? [];
  const actions = mayChange && (
    <>
      <DialogButton text="Rename">
        <RenameForm />
      </DialogButton>
      <DialogButton text="Meter a device again">
        <RemeterForm />
      </DialogButton>
    </>
  );
  return (
    <Card
      title="Facts about counters"
      about="What staff have stated. Each applies to stored and future readings."
      actions={actions}
    >
      <Table
        label="Facts about counters"
        rows={facts}
        rowKey={({ id }) => String(id)}
        columns={[
          {
            title: "Device",
            cell: (row) => <Detailed detail={row.port === "*" ? "All ports" : row.port}>{row.device}</Detailed>,
          },
          { title: "From", kind: "short", cell: (row) => moment(row.from) },
          { title: "Until", kind: "short", cell: (row) => row.until && moment(row.until) },
          {
            title: "Fact",
            kind: "prose",
            cell: (row) => (
              <Detailed detail={`${row.actor}: ${row.reason}`}>
                <Sentence text={row.fact} />
              </Detailed>
            ),
          },
          mayChange && {
            title: "Actions",
            kind: "actions",
            cell: ({ id }) => (
              <DialogButton look="small" text="Withdraw" title={`Withdraw fact ${id}`}>
                <WithdrawFactForm id={id} />
              </DialogButton>
            ),
          },
        ]}
      />
    </Card>
  );
}

function Acceptances() {
  const accepted = useResource("GET /acceptances", ALL).data?.items ?? [];
  if (accepted.length === 0) return null;
  const reopen = (id: number) => async (reason: string, idempotencyKey: string) => {
    await call("POST /acceptances/:acceptance/reopen", { acceptance: String(id), body: { reason }, idempotencyKey });
    return "The finding is open again.";
  };
  return (
    <Card title="Accepted findings">
      <Table
        label="Accepted findings"
        rows={accepted}
        rowKey={({ id }) => String(id)}
        columns={[
          { title: "Device", cell: (row) => <Detailed detail={row.port}>{row.device}</Detailed> },
          { title: "Finding", cell: (row) => <Detailed detail={row.period ?? "Every period"}>{row.kind}</Detailed> },
          { title: "Reason", kind: "prose", cell: (row) => `${row.actor}: ${row.reason}` },
          {
            title: "Actions",
            kind: "actions",
            cell: ({ id, kind, device }) => (
              <DialogButton look="small" text="Reopen" title={`Reopen ${kind} on ${device}`}>
                <ReasonForm submit="Reopen finding" action={reopen(id)} />
              </DialogButton>
            ),
          },
        ]}
      />
    </Card>
  );
}
