import type { LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";

export interface ButtonLook {
  look?: "primary" | "danger" | "quiet" | "small";
  icon?: LucideIcon;
  /** The name for screen readers, when the button has no text or its text is not specific enough. */
  label?: string;
}

interface ButtonProps extends ButtonLook {
  onClick: () => void;
  disabled?: boolean;
  children?: ComponentChildren;
}

export function Button({ look, icon: Icon, label, onClick, disabled, children }: ButtonProps) {
  return (
    <button
      type="button"
      class={`button ${look ?? ""}`}
      aria-label={label}
      title={children ? undefined : label}
      disabled={disabled}
      onClick={onClick}
    >
      {Icon && <Icon />}
      {children}
    </button>
  );
}

interface LinkButtonProps extends ButtonLook {
  href: string;
  /** Download the target or open it in a new tab, instead of leaving this page. */
  opens?: "download" | "tab";
  children: ComponentChildren;
}

export function LinkButton({ look, icon: Icon, label, href, opens, children }: LinkButtonProps) {
  return (
    <a
      class={`button ${look ?? ""}`}
      href={href}
      aria-label={label}
      download={opens === "download" ? "" : undefined}
      target={opens === "tab" ? "_blank" : undefined}
    >
      {Icon && <Icon />}
      {children}
    </a>
  );
}
