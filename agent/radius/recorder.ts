// Hands a source's records to the spool, and counts and reports whatever the source had to pass over.
import type { Component } from "../../common/components.ts";
import type { Log } from "../../common/log.ts";
import { MINUTE_MS } from "../../common/units.ts";
import {
  type AccountingPoll,
  type AccountingRecord,
  asPoll,
  MAX_POLL_RECORDS,
  type Poll,
  type Trouble,
  troubleConcerns,
} from "../protocol.ts";
import { loadState, type SavedState, saveState } from "./saved-state.ts";
import type { Source } from "./settings.ts";

const TICK_MS = 1000;
/** A change is reported at once, and then no more often than this, so that a flood cannot fill the spool. */
const REPORT_GAP_MS = 10_000;
/** Each malformed record has its own place to name. The other troubles repeat themselves. */
const logLinesAMinute = (trouble: Trouble) => (trouble === "bad-record" ? 20 : 1);

/** Resolves to true once the polls are on disk, and to false if they could not be put there. */
export type Store = (polls: Poll[]) => Promise<boolean>;

export interface Recorder extends Component {
  readonly files: SavedState["files"];
  store(records: AccountingRecord[]): Promise<boolean>;
  /** `latest` names the sender, or the file and line. */
  note(trouble: Trouble, latest: string, times?: number): void;
}

export function createRecorder(source: Source, file: string, storePolls: Store, log: Log): Recorder {
  const state = loadState(file);
  const logged = new Map<Trouble, { sinceMs: number; lines: number }>();
  let [saved, reported, reportAt] = ["", "", 0];
  let timer: NodeJS.Timeout | undefined;
  let ticking: Promise<void> | undefined;

  function pollOf(accounting: AccountingPoll["accounting"]): Poll {
    const startedMs = accounting.records.reduce((first, { timeMs }) => Math.min(first, timeMs), Date.now());
    return asPoll({ device: source.id, startedMs, intervalMs: source.every, accounting });
  }

  async function store(records: AccountingRecord[]): Promise<boolean> {
    if (records.length === 0) return true;
    const polls: Poll[] = [];
    for (let at = 0; at < records.length; at += MAX_POLL_RECORDS) {
      polls.push(pollOf({ records: records.slice(at, at + MAX_POLL_RECORDS) }));
    }
    if (!(await storePolls(polls))) return false;
    state.lastRecordMs = records.reduce((last, { timeMs }) => Math.max(last, timeMs), 0);
    return true;
  }

  function note(trouble: Trouble, latest: string, times = 1): void {
    const count = (state.troubles[trouble]?.count ?? 0) + times;
    const entry = { count, lastMs: Date.now(), latest: latest.slice(-500) };
    state.troubles[trouble] = entry;
    const before = logged.get(trouble);
    const minute =
      before && performance.now() - before.sinceMs < MINUTE_MS ? before : { sinceMs: performance.now(), lines: 0 };
    logged.set(trouble, minute);
    if (minute.lines++ >= logLinesAMinute(trouble)) return;
    for (const { cause, remedy } of troubleConcerns(source.id, { [trouble]: entry }, entry.lastMs)) {
      log.warn({ source: source.id, remedy }, cause);
    }
  }

  async function tick(): Promise<void> {
    const troubles = JSON.stringify(state.troubles);
    if (troubles !== reported && performance.now() >= reportAt) {
      // The first report only makes the source known to the collector.
      if (reported !== "") reportAt = performance.now() + REPORT_GAP_MS;
      if (await storePolls([pollOf({ records: [], troubles: state.troubles })])) reported = troubles;
    }
    const text = JSON.stringify(state);
    if (text === saved) return;
    // A position that is not saved only has some records read twice. The spool reports a full disk.
    await saveState(file, state).then(
      () => {
        saved = text;
      },
      () => {},
    );
  }

  return {
    files: state.files,
    store,
    note,
    async start() {
      await tick();
      timer = setInterval(() => {
        ticking ??= tick().finally(() => {
          ticking = undefined;
        });
      }, TICK_MS);
    },
    async stop() {
      clearInterval(timer);
      await ticking;
      reportAt = 0;
      await tick();
    },
  };
}
