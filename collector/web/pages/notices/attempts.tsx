import { LIVE_MS, useResource } from "../../data/resource.ts";
import { words } from "../../format/figures.ts";
import { typedTime } from "../../format/time.ts";
import { Empty, Loaded } from "../../ui/states.tsx";
import { Item } from "../../ui/status.tsx";

export function Attempts({ delivery }: { delivery: string }) {
  return (
    <Loaded from={useResource("GET /deliveries/:delivery", { delivery }, LIVE_MS)}>
      {({ attempts }) =>
        attempts.length > 0 ? (
          <ol>
            {attempts.map(({ started, server, outcome, reply }) => (
              <Item key={started} tone={outcome === "delivered" ? "good" : outcome ? "bad" : "plain"}>
                <strong>{outcome ? words(outcome) : "No answer recorded"}</strong> at {typedTime(started)}
                <span class="detail">{reply ? `${server}: ${reply}` : server}</span>
              </Item>
            ))}
          </ol>
        ) : (
          <Empty title="No delivery attempts yet" />
        )
      }
    </Loaded>
  );
}
