import type { Answer } from "../../data/client.ts";
import { Item, Sentence } from "../../ui/status.tsx";

export function Concern({ concern }: { concern: Answer<"GET /health">["concerns"]["items"][number] }) {
  return (
    <Item tone={concern.severity === "fault" ? "bad" : "warn"}>
      <span class="visually-hidden">{concern.severity}: </span>
      <Sentence text={concern.cause} />
      <span class="detail">
        <Sentence text={concern.remedy} />
      </span>
    </Item>
  );
}
