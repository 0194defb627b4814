import { type LucideIcon, Search, X } from "lucide-preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { useAddress, useView } from "../data/router.ts";
import { Button } from "./button.tsx";

export interface Option<Value extends string = string> {
  value: Value;
  label: string;
  icon?: LucideIcon;
}

interface ChoiceProps<Value extends string> {
  label: string;
  value: string;
  options: Option<Value>[];
  onChange: (value: Value) => void;
}

/** A row of toggle buttons. An option with an icon shows only the icon. */
export function Segments<Value extends string>({ label, value, options, onChange }: ChoiceProps<Value>) {
  return (
    <fieldset class="segments" aria-label={label}>
      {options.map(({ icon: Icon, ...option }) => (
        <button
          key={option.value}
          type="button"
          aria-pressed={option.value === value}
          title={Icon && option.label}
          onClick={() => onChange(option.value)}
        >
          {Icon && <Icon />}
          <span class={Icon && "visually-hidden"}>{option.label}</span>
        </button>
      ))}
    </fieldset>
  );
}

export function Options({ options }: { options: Option[] }) {
  return (
    <>
      {options.map(({ value, label }) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </>
  );
}

export function Picker({ label, value, options, onChange }: ChoiceProps<string>) {
  return (
    <select aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
      <Options options={options} />
    </select>
  );
}

const TYPING_PAUSE_MS = 250;

export function SearchBox({ label, value, onChange }: Omit<ChoiceProps<string>, "options">) {
  const [typed, setTyped] = useState<string | null>(null);
  const timer = useRef<number>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);
  const type = (text: string) => {
    setTyped(text);
    clearTimeout(timer.current);
    timer.current = window.setTimeout(() => {
      onChange(text);
      setTyped(null);
    }, TYPING_PAUSE_MS);
  };
  return (
    <div class="search">
      <Search />
      <input
        type="search"
        aria-label={label}
        aria-keyshortcuts="/"
        placeholder={label}
        maxLength={100}
        value={typed ?? value}
        onInput={(event) => type(event.currentTarget.value)}
      />
    </div>
  );
}

/** Shows a filter that was set by a link's query string, as a button that clears it. */
export function LinkedFilter({ name, prefix = "" }: { name: string; prefix?: string }) {
  const [{ [name]: value }, change] = useView();
  if (!value) return null;
  return (
    <Button icon={X} label={`Stop showing only ${prefix}${value}`} onClick={() => change({ [name]: null })}>
      {prefix + value}
    </Button>
  );
}

/** Tabs for a page's subpages. `links` maps each title to its URL, or to false to hide the tab. */
export function Tabs({ label, links }: { label: string; links: Record<string, string | false> }) {
  const { pathname } = useAddress();
  return (
    <nav class="tabs" aria-label={label}>
      {Object.entries(links).map(
        ([title, href]) =>
          href && (
            <a key={href} href={href} aria-current={href.split("?")[0] === pathname ? "page" : undefined}>
              {title}
            </a>
          ),
      )}
    </nav>
  );
}
