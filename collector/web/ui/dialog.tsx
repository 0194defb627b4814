import { X } from "lucide-preact";
import { type ComponentChildren, createContext } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { createStore } from "../data/store.ts";
import { Button, type ButtonLook } from "./button.tsx";

/**
 * The open dialog. It is stored outside its button, so that typed input survives a refresh that removes the button's
 * row.
 */
const openDialog = createStore<{ title: string; content: ComponentChildren } | null>(null);

/** Closes the enclosing dialog. Null outside a dialog. */
export const CloseDialog = createContext<(() => void) | null>(null);

interface DialogButtonProps extends ButtonLook {
  text: string;
  title?: string;
  children: ComponentChildren;
}

export function DialogButton({ text, title = text, children, ...look }: DialogButtonProps) {
  // A row's button says only "Waive" or "End", so give screen readers the dialog's full title.
  const label = look.look === "small" && title.startsWith(text) ? title : undefined;
  return (
    <Button {...look} label={label} onClick={() => openDialog.set({ title, content: children })}>
      {text}
    </Button>
  );
}

export function dismissDialog(): void {
  openDialog.set(null);
}

export function DialogHost() {
  const dialog = openDialog.use();
  return dialog && <Dialog title={dialog.title}>{dialog.content}</Dialog>;
}

/** Uses the native modal dialog, which traps the focus, closes on Escape and restores the focus afterwards. */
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
