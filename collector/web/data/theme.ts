import { createStore } from "./store.ts";

const THEMES = ["system", "light", "dark"] as const;
export type Theme = (typeof THEMES)[number];

const KEY = "linemeter.theme";
const prefersDark = matchMedia("(prefers-color-scheme: dark)");

/** Set to a new object whenever the colours may have changed, which makes charts repaint. */
const theme = createStore<{ choice: Theme }>({ choice: "system" });

export const useTheme = theme.use;

function apply(choice: Theme): void {
  document.documentElement.dataset.theme = choice;
  theme.set({ choice });
}

export function chooseTheme(choice: Theme): void {
  localStorage.setItem(KEY, choice);
  apply(choice);
}

export function startTheme(): void {
  apply(THEMES.find((name) => name === localStorage.getItem(KEY)) ?? "system");
  prefersDark.addEventListener("change", () => apply(theme.get().choice));
}
