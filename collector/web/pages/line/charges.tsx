import { money } from "../../format/figures.ts";
import { periodTitle } from "../../format/time.ts";
import { Card } from "../../ui/card.tsx";
import { Empty } from "../../ui/states.tsx";
import { Item } from "../../ui/status.tsx";
import { Table } from "../../ui/table.tsx";
import { recordColumns } from "../billing/record-columns.tsx";
import type { Line } from "./model.ts";

export function Charges({ line: { records, total, status, corrections } }: { line: Line }) {
  return (
    <Card
      title="Charges and their working"
      about={status === "closed" ? "As frozen when the period was closed." : "As they stand. The period is still open."}
      actions={
        <span>
          <span class="muted">Total</span> <strong class="figure">{money(total)}</strong>
        </span>
      }
    >
      <Table
        label="Charges"
        columns={recordColumns({ withLine: false, isBilled: status === "closed" ? () => true : undefined })}
        rows={records}
        rowKey={(record) => record.id}
        empty={<Empty title="No charges in this period" />}
      />
      {corrections.length > 0 && (
        <ul>
          {corrections.map(({ record, amount, carried_in }) => (
            <Item key={`${record} ${carried_in}`} tone="info">
              Corrected by <strong>{money(amount)}</strong> in {periodTitle(carried_in)}
              <span class="detail">{record}</span>
            </Item>
          ))}
        </ul>
      )}
    </Card>
  );
}
