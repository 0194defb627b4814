import { X } from "lucide-preact";
import { type ComponentChildren, createContext } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { createStore } from "../data/store.ts";
import { Button, type ButtonLook } from "./button.tsx";

/** It is held apart from its button, so that a refresh that removes the button's row loses nothing typed. */
const opened = createStore<{ title: string; content: ComponentChildren } | null>(null);

/** Closes the dialog that a component is in. It is null outside one. */
export const CloseDialog = createContext<(() => void) | null>(null);

interface DialogButtonProps extends ButtonLook {
  text: string;
  title?: string;
  children: ComponentChildren;
}

export function DialogButton({ text, title = text, children, ...look }: DialogButtonProps) {
  // A row's button says only "Waive" or "End"; its title says what.
  const label = look.look === "small" && title.startsWith(text) ? title : undefined;
  return (
    <Button {...look} label={label} onClick={() => opened.set({ title, content: children })}>
      {text}
    </Button>
  );
}

export function dismissDialog(): void {
  opened.set(null);
}

export function DialogHost() {
  const dialog = opened.use();
  return dialog && <Dialog title={dialog.title}>{dialog.content}</Dialog>;
}

/** The browser's own modal dialog traps the focus, closes on Escape and gives the focus back. */
function Dialog({ title, children }: { title: string; children: ComponentChildren }) {
  const element = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => element.current?.showModal(), []);
  const close = () => {
    element.current?.close();
    dismissDialog();
  };
  return (
    <dialog ref={element} class="dialog" aria-labelledby={id} onClose={dismissDialog}>
      <div class="stack">
        <h2 id={id}>{title}</h2>
        <CloseDialog.Provider value={close}>{children}</CloseDialog.Provider>
      </div>
      <Button look="quiet" icon={X} label="Dismiss" onClick={close} />
    </dialog>
  );
}
