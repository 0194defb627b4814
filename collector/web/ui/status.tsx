// Status badges and callouts. Each tone has its own icon and comes with text, so colour is never the only signal.
import { CircleAlert, CircleCheck, CircleDashed, Info, type LucideIcon, TriangleAlert } from "lucide-preact";
import type { ComponentChildren } from "preact";

export type Tone = "bad" | "warn" | "good" | "info" | "plain";

const ICONS: Record<Tone, LucideIcon> = {
  bad: CircleAlert,
  warn: TriangleAlert,
  good: CircleCheck,
  info: Info,
  plain: CircleDashed,
};

export interface Status {
  tone: Tone;
  label: string;
  icon?: LucideIcon;
}

export function Badge({ tone, label, icon: Icon = ICONS[tone] }: Status) {
  return (
    <span class={`badge tone-${tone}`}>
      <Icon />
      {label}
    </span>
  );
}

interface NoteProps {
  tone: Tone;
  icon?: LucideIcon;
  action?: ComponentChildren;
  children: ComponentChildren;
}

export function Callout({ tone, icon: Icon = ICONS[tone], action, children }: NoteProps) {
  return (
    <div class={`callout tone-${tone}`} role={tone === "bad" ? "alert" : undefined}>
      <Icon />
      <div class="item-text">{children}</div>
      {action}
    </div>
  );
}

/** One entry of a list in a card. */
export function Item({ tone, icon: Icon = ICONS[tone], action, children }: NoteProps) {
  return (
    <li class={`item tone-${tone}`}>
      <Icon />
      <div class="item-text">{children}</div>
      {action}
    </li>
  );
}

/**
 * Shows a message from the collector, ending it with a full stop. A linemeter command in backticks becomes code. Other
 * backticks are kept, because they may be part of a name.
 */
export function Sentence({ text }: { text: string }) {
  const ended = text === "" || /[.?!]$/.test(text) ? text : `${text}.`;
  return <>{ended.split(/`(linemeter [^`]*)`/).map((part, at) => (at % 2 ? <code key={part}>{part}</code> : part))}</>;
}
