import { useState } from "preact/hooks";
import { call } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { ispName } from "../../data/session.ts";
import { counted, money, sumMoney } from "../../format/figures.ts";
import { periodTitle } from "../../format/time.ts";
import { FactList } from "../../ui/card.tsx";
import { CheckField } from "../../ui/fields.tsx";
import { Form } from "../../ui/form.tsx";
import { Loaded } from "../../ui/states.tsx";
import { Callout } from "../../ui/status.tsx";
import { AgainField } from "./again-field.tsx";
import type { Scope, Statement } from "./model.ts";

/** Fetches the review again before closing, because the page behind the dialog may be hours old. */
export function CloseForm({ period, isp, statements }: Scope & { statements: Statement[] }) {
  const [reviewed, setReviewed] = useState(false);
  const [again, setAgain] = useState(false);
  const review = useResource("GET /periods/:period/review", { period, query: { isp, limit: 1 } });
  const ended = new Set(statements.filter((statement) => statement.ended).map((statement) => statement.isp));
  const reviews = review.data?.reviews.filter(({ total }) => ended.has(total.isp)) ?? [];
  const concerns = reviews.flatMap(({ groups }) => groups).reduce((sum, { count }) => sum + count, 0);
  const totals = reviews.map(({ total }) => [
    ispName(total.isp),
    `${counted(total.count, "record")}, ${money(total.amount)}`,
  ]);

  const close = async (idempotencyKey: string) => {
    const { closed } = await call("POST /periods/:period/close", { period, body: { isp, again }, idempotencyKey });
    if (closed.length === 0) return `${periodTitle(period)} was already closed.`;
    return `Closed ${periodTitle(period)} at ${money(sumMoney(closed.map(({ amount }) => amount)))}.`;
  };
  return (
    <Form submit="Close permanently" disabled={reviews.length === 0} action={close}>
      <p>
        Closing freezes the records. <strong>A closed period cannot be reopened</strong>; later corrections become
        adjustments in the next open period.
      </p>
      <Loaded from={review}>
        {() => (
          <div class="quote">
            {totals.length > 0 ? (
              <FactList facts={Object.fromEntries(totals)} />
            ) : (
              "This period has already been closed."
            )}
          </div>
        )}
      </Loaded>
      <AgainField reviews={reviews} value={again} onChange={setAgain} />
      {concerns > 0 && (
        <>
          <Callout tone="warn">The review still lists {counted(concerns, "concern")}.</Callout>
          <CheckField
            required
            label="I have read the review, and want to close"
            value={reviewed}
            onChange={setReviewed}
          />
        </>
      )}
    </Form>
  );
}
