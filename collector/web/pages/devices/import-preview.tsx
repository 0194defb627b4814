import { groupDigits } from "../../../../common/units.ts";
import type { Answer } from "../../data/client.ts";
import { ispName } from "../../data/session.ts";
import { counted, money, words } from "../../format/figures.ts";
import { periodTitle } from "../../format/time.ts";
import { Headline } from "../../ui/card.tsx";
import { Form } from "../../ui/form.tsx";
import { Callout, Sentence } from "../../ui/status.tsx";
import { Detailed, Table } from "../../ui/table.tsx";
import { movedDetail } from "../billing/money-moved.ts";

interface PreviewProps {
  preview: Answer<"POST /imports/:kind">;
  apply: () => Promise<string>;
}

export function ImportPreview({ preview, apply }: PreviewProps) {
  const { rows, added, changed, unchanged, skipped, changes, notes, corrections, missing } = preview;
  return (
    <>
      <div class="card-body">
        <Form submit={`Import ${counted(rows, "row")}`} action={apply}>
          <Headline
            facts={{
              Added: groupDigits(added),
              Changed: groupDigits(changed),
              Unchanged: groupDigits(unchanged),
              "Not in the file": missing && groupDigits(missing.length),
              Skipped: skipped > 0 && groupDigits(skipped),
            }}
          />
          {corrections.map((each) => (
            <Callout key={`${each.isp} ${each.period}`} tone="warn">
              <strong>
                {periodTitle(each.period)} is closed, and would be corrected by {money(each.amount)}
              </strong>{" "}
              for {ispName(each.isp)}: {movedDetail(each)}, billed in {periodTitle(each.shown_in)}.
            </Callout>
          ))}
          {notes.map((note) => (
            <Callout key={note} tone="info">
              <Sentence text={note} />
            </Callout>
          ))}
        </Form>
      </div>
      <Table
        label="Changes"
        rows={changes}
        rowKey={({ id, line }) => JSON.stringify([id, line])}
        columns={[
          { title: "Id", cell: ({ id, outcome }) => <Detailed detail={words(outcome)}>{id}</Detailed> },
          { title: "Change", kind: "prose", cell: (row) => row.change },
        ]}
      />
      {changes.length > 0 && changes.length < added + changed && (
        <p class="pager">Only the first {changes.length} are listed.</p>
      )}
    </>
  );
}
