import { MINUTE_MS } from "../../../../common/units.ts";
import type { Answer } from "../../data/client.ts";
import { useResource } from "../../data/resource.ts";
import { LinkButton } from "../../ui/button.tsx";
import { Card } from "../../ui/card.tsx";
import { Loaded } from "../../ui/states.tsx";
import { Item, Sentence } from "../../ui/status.tsx";
import { TrialButton } from "./trial.tsx";

type Step = Answer<"GET /checklist">["steps"][number];

/** The page on which each step is done. The others need the settings file. */
const PAGES: Partial<Record<Step["step"], { text: string; href: string }>> = {
  devices: { text: "See the devices", href: "/devices" },
  lines: { text: "Import a file", href: "/devices/import" },
  ports: { text: "Match ports", href: "/devices/match" },
  counters: { text: "See the findings", href: "/devices/findings" },
};

export function Checklist() {
  const checklist = useResource("GET /checklist", {}, MINUTE_MS);
  const steps = checklist.data?.steps;
  return (
    <Card
      title="Checklist"
      about={steps && `${steps.filter(({ done }) => done).length} of ${steps.length} steps are done.`}
    >
      <Loaded from={checklist}>
        {({ steps }) => (
          <ol>
            {steps.map((step) => (
              <Item key={step.step} tone={step.done ? "good" : "plain"} action={<Action {...step} />}>
                <strong>{step.title}</strong>
                <span class="visually-hidden">{step.done ? ": done." : ": to do."}</span>
                <span class="detail">
                  <Sentence text={step.detail} /> {step.remedy && <Sentence text={step.remedy} />}
                </span>
              </Item>
            ))}
          </ol>
        )}
      </Loaded>
    </Card>
  );
}

function Action({ step, done, remedy }: Step) {
  const page = PAGES[step];
  if (step === "trial") return <TrialButton isInTrial={!done} />;
  return page && remedy ? (
    <LinkButton look="small" href={page.href}>
      {page.text}
    </LinkButton>
  ) : null;
}
