// What notices are raised from: the board of standings, and the troubles that the NOC has been told of.
import type { Ledger } from "./ledger.ts";

export interface BoardFigures {
  line: string;
  isp: string;
  period: string;
  downUsed: bigint;
  upUsed: bigint;
  downLimit: bigint | null;
  upLimit: bigint | null;
  downProjected: bigint | null;
  upProjected: bigint | null;
}

/** Of `count` rows after `afterId`, those that have reached `percent` or are projected to pass a limit. */
export function boardCandidates(ledger: Ledger, afterId: number, count: number, percent: number): BoardFigures[] {
  return ledger
    .exact<BoardFigures>(
      `SELECT line, isp, period, down_used AS downUsed, up_used AS upUsed, down_limit AS downLimit,
       up_limit AS upLimit, down_projected AS downProjected, up_projected AS upProjected FROM standings
       WHERE id > ? AND id <= ? AND (percent >= ? OR down_projected > down_limit OR up_projected > up_limit)`,
    )
    .all(afterId, afterId + count, percent);
}

export interface Episode {
  kind: string;
  subject: string;
  cause: string;
  sinceMs: number;
  /** When the trouble was first found to be gone. */
  goneMs: number | null;
}

export function allEpisodes(ledger: Ledger): Episode[] {
  const query = "SELECT kind, subject, cause, since_ms AS sinceMs, gone_ms AS goneMs FROM trouble_episodes";
  return ledger.sql<Episode>(query).all();
}

export function putEpisode(ledger: Ledger, episode: Episode): void {
  ledger
    .sql("INSERT OR REPLACE INTO trouble_episodes VALUES (:kind, :subject, :cause, :sinceMs, :goneMs)")
    .run(episode);
}

export function dropEpisode(ledger: Ledger, { kind, subject }: Episode): void {
  ledger.sql("DELETE FROM trouble_episodes WHERE kind = ? AND subject = ?").run(kind, subject);
}
