import type { ComponentChildren } from "preact";
import { Brand } from "../../ui/brand.tsx";
import { useTitle } from "../../ui/page.tsx";

interface SignInFrameProps {
  title: string;
  footnote?: ComponentChildren;
  children: ComponentChildren;
}

/** The layout of the pages that are shown before sign-in. */
export function SignInFrame({ title, footnote, children }: SignInFrameProps) {
  useTitle(title);
  return (
    <main class="sign-in">
      <Brand />
      <div class="card">
        <h1>{title}</h1>
        {children}
      </div>
      {footnote && <p class="detail">{footnote}</p>}
    </main>
  );
}
