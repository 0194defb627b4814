const BAR_WIDTH = 30;
const REDRAW_MS = 100;

interface ProgressBar {
  /** `share` runs from 0 to 1. */
  show(label: string, share: number): void;
  clear(): void;
}

/** Draws only on a terminal, and only once the work has taken longer than `REDRAW_MS`. */
export function progressBar(stream = process.stderr): ProgressBar {
  let [dueMs, drawn] = [performance.now() + REDRAW_MS, false];
  return {
    show(label, share) {
      if (!stream.isTTY || performance.now() < dueMs) return;
      [dueMs, drawn] = [performance.now() + REDRAW_MS, true];
      const done = Math.min(1, share);
      const bar = "#".repeat(Math.floor(done * BAR_WIDTH)).padEnd(BAR_WIDTH, "-");
      stream.write(`\r${label.padEnd(8)} [${bar}] ${Math.floor(done * 100)}%\x1b[K`);
    },
    clear() {
      if (drawn) stream.write("\r\x1b[K");
    },
  };
}
