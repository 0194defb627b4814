import { useState } from "preact/hooks";
import { call } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { ispName } from "../../data/session.ts";
import { counted, money, sumMoney } from "../../format/figures.ts";
import { periodTitle } from "../../format/time.ts";
import { FactList } from "../../ui/card.tsx";
import { Form } from "../../ui/form.tsx";
import { Loaded } from "../../ui/states.tsx";
import { AgainField } from "./again-field.tsx";
import type { Scope } from "./model.ts";
import { ConcernList } from "./review.tsx";

export function AdvanceForm({ period, isp }: Scope) {
  const [again, setAgain] = useState(false);
  const review = useResource("GET /periods/:period/review", { period, query: { isp, advance: "true" } });
  const freeze = async (idempotencyKey: string) => {
    const { frozen } = await call("POST /periods/:period/advance", { period, body: { isp, again }, idempotencyKey });
    if (frozen.length === 0) return `${periodTitle(period)} was already billed in advance.`;
    return `Billed ${money(sumMoney(frozen.map(({ amount }) => amount)))} in advance for ${periodTitle(period)}.`;
  };
  return (
    <Form submit="Freeze recurring charges" disabled={!review.data?.reviews.length} action={freeze}>
      <p>
        This freezes the line charges, ordered capacity, discount and minimum. <strong>It cannot be undone</strong>.
        Whatever changes is corrected when the period closes.
      </p>
      <Loaded from={review}>
        {({ reviews }) => (
          <>
            <div class="quote">
              <FactList
                facts={Object.fromEntries(
                  reviews.map(({ total }) => [
                    ispName(total.isp),
                    `${counted(total.count, "record")}, ${money(total.amount)}`,
                  ]),
                )}
              />
            </div>
            {reviews.some(({ groups }) => groups.length > 0) && (
              <ConcernList reviews={reviews} period={period} isp={isp} />
            )}
            <AgainField reviews={reviews} value={again} onChange={setAgain} />
          </>
        )}
      </Loaded>
    </Form>
  );
}
