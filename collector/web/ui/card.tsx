import type { LucideIcon } from "lucide-preact";
import { type ComponentChildren, Fragment } from "preact";
import { useId } from "preact/hooks";
import type { Tone } from "./status.tsx";

interface CardProps {
  title: string;
  about?: ComponentChildren;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Card({ title, about, actions, children }: CardProps) {
  const id = useId();
  return (
    <section class="card" aria-labelledby={id}>
      <div class="card-head">
        <div>
          <h2 id={id}>{title}</h2>
          {about && <p class="detail">{about}</p>}
        </div>
        {actions && <div class="row">{actions}</div>}
      </div>
      {children}
    </section>
  );
}

interface StatProps {
  label: string;
  value: string;
  detail?: ComponentChildren;
  icon?: LucideIcon;
  tone?: Tone;
  href?: string;
}

export function Stat({ label, value, detail, icon: Icon, tone = "plain", href }: StatProps) {
  const content = (
    <>
      <span class={`stat-label tone-${tone}`}>
        {Icon && <Icon />}
        {label}
      </span>
      <span class="stat-value figure">{value}</span>
      {detail && <span class="detail">{detail}</span>}
    </>
  );
  return href ? (
    <a class="card stat" href={href}>
      {content}
    </a>
  ) : (
    <div class="card stat">{content}</div>
  );
}

type Facts = Record<string, ComponentChildren>;

const nonEmpty = (facts: Facts) => Object.entries(facts).filter(([, value]) => value);

/** Names and values, one pair per row. Empty values are left out. */
export function FactList({ facts }: { facts: Facts }) {
  return (
    <dl class="facts">
      {nonEmpty(facts).map(([name, value]) => (
        <Fragment key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </Fragment>
      ))}
    </dl>
  );
}

/** A few large figures side by side. */
export function Headline({ facts }: { facts: Facts }) {
  return (
    <dl class="headline">
      {nonEmpty(facts).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd class="figure">{value}</dd>
        </div>
      ))}
    </dl>
  );
}
