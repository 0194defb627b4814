import { ChevronLeft, WifiOff } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { outdated } from "../data/resource.ts";
import { duration, moment, nowMs } from "../format/time.ts";
import { RetryButton } from "./states.tsx";
import { Callout, Sentence } from "./status.tsx";

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · linemeter`;
  }, [title]);
}

interface PageProps {
  title: string;
  badges?: ComponentChildren;
  about?: ComponentChildren;
  back?: { title: string; href: string };
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Page({ title, badges, about, back, actions, children }: PageProps) {
  useTitle(title);
  return (
    <>
      <div class="page-head">
        <div>
          {back && (
            <a class="back" href={back.href}>
              <ChevronLeft />
              {back.title}
            </a>
          )}
          <div class="row">
            <h1>{title}</h1>
            {badges}
          </div>
          {about && <p class="page-about">{about}</p>}
        </div>
        {actions && <div class="row">{actions}</div>}
      </div>
      <OutdatedWarning />
      {children}
    </>
  );
}

function OutdatedWarning() {
  const [oldest] = outdated.use().toSorted((a, b) => a.readMs - b.readMs);
  if (!oldest) return null;

  return (
    <Callout tone="bad" icon={WifiOff} action={<RetryButton />}>
      <strong>This page is out of date.</strong> It shows data from {moment(oldest.readMs)},{" "}
      {duration(nowMs() - oldest.readMs)} ago. <Sentence text={oldest.problems[0]?.cause ?? ""} />
    </Callout>
  );
}
