import { CircleCheck } from "lucide-preact";
import { groupDigits } from "../../../../common/units.ts";
import type { Answer } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { ispName } from "../../data/session.ts";
import { Card } from "../../ui/card.tsx";
import { LineLink } from "../../ui/links.tsx";
import { Empty, Loaded } from "../../ui/states.tsx";
import { Item, Sentence } from "../../ui/status.tsx";
import type { Scope } from "./model.ts";

type Reviews = Answer<"GET /periods/:period/review">["reviews"];
type Group = Reviews[number]["groups"][number];

const MAX_EXPANDED_CONCERNS = 5;

export function Review({ period, isp }: Scope) {
  const review = useResource("GET /periods/:period/review", { period, query: { isp } });
  return (
    <Card title="To review before closing">
      <Loaded from={review}>
        {({ reviews }) =>
          reviews.some(({ groups }) => groups.length > 0) ? (
            <ConcernList reviews={reviews} period={period} isp={isp} />
          ) : (
            <Empty icon={CircleCheck} title="Nothing needs review">
              No unusual amount, correction, open outage, poorly metered line or missing readings.
            </Empty>
          )
        }
      </Loaded>
    </Card>
  );
}

export function ConcernList({ reviews, period, isp }: Scope & { reviews: Reviews }) {
  return (
    <ul>
      {reviews.flatMap(({ total, groups }) =>
        groups.map((group) => (
          <Concerns key={`${total.isp} ${group.kind}`} group={group} period={period} isp={isp ? "" : total.isp} />
        )),
      )}
    </ul>
  );
}

function Concerns({ group, period, isp }: { group: Group; period: string; isp: string }) {
  const { title, count, remedy, concerns } = group;
  return (
    <Item tone="warn">
      <details class="concerns" open={count <= MAX_EXPANDED_CONCERNS}>
        <summary>
          <strong>{title}</strong> <span class="muted">({groupDigits(count)})</span> {isp && `· ${ispName(isp)}`}
        </summary>
        <ul>
          {concerns.map(({ line, reference, detail }) => (
            <li key={`${line} ${reference} ${detail}`}>
              {line && <LineLink line={line} period={period} />} {detail}
            </li>
          ))}
          {count > concerns.length && <li>and {groupDigits(count - concerns.length)} more</li>}
        </ul>
        <p class="detail">
          <Sentence
            text={remedy
              .replace("with `linemeter explain`", "on the line's page")
              .replace(/with `linemeter restate \w+`/g, "under Billing")}
          />
        </p>
      </details>
    </Item>
  );
}
