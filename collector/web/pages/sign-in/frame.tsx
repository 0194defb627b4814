import type { ComponentChildren } from "preact";
import { Brand } from "../../ui/brand.tsx";
import { useTitle } from "../../ui/page.tsx";

interface DoorProps {
  title: string;
  footnote?: ComponentChildren;
  children: ComponentChildren;
}

/** The frame of the pages that come before signing in. */
export function Door({ title, footnote, children }: DoorProps) {
  useTitle(title);
  return (
    <main class="door">
      <Brand />
      <div class="card">
        <h1>{title}</h1>
        {children}
      </div>
      {footnote && <p class="detail">{footnote}</p>}
    </main>
  );
}
