// Placeholders for content that is empty, loading or failed to load.
import { Inbox, type LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Problem } from "../../../common/failure.ts";
import { type Resource, reloadAll } from "../data/resource.ts";
import { Button } from "./button.tsx";
import { Callout, Sentence } from "./status.tsx";

interface EmptyProps {
  title: string;
  icon?: LucideIcon;
  children?: ComponentChildren;
}

export function Empty({ title, icon: Icon = Inbox, children }: EmptyProps) {
  return (
    <div class="empty">
      <Icon />
      <strong>{title}</strong>
      {children && <p class="muted">{children}</p>}
    </div>
  );
}

export function Loading() {
  return (
    <div class="loading" role="status" aria-busy="true">
      <span class="visually-hidden">Loading</span>
      <i />
      <i />
      <i />
    </div>
  );
}

export function Problems({ problems, action }: { problems: Problem[]; action?: ComponentChildren }) {
  return (
    <Callout tone="bad" action={action}>
      <ul>
        {problems.map(({ place, cause, remedy }) => (
          <li key={`${place} ${cause}`}>
            <strong>
              {place && `${place}: `}
              <Sentence text={cause} />
            </strong>{" "}
            <Sentence text={remedy} />
          </li>
        ))}
      </ul>
    </Callout>
  );
}

interface LoadedProps<Data> {
  from: Resource<Data>;
  children: (data: Data) => ComponentChildren;
}

export function Loaded<Data>({ from: { data, problems }, children }: LoadedProps<Data>) {
  if (data !== undefined) return <>{children(data)}</>;
  if (!problems) return <Loading />;
  return <Problems problems={problems} action={<RetryButton />} />;
}

export function RetryButton() {
  return (
    <Button look="small" onClick={reloadAll}>
      Try again
    </Button>
  );
}
