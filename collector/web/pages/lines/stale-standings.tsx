import { ago, moment } from "../../format/time.ts";
import { Callout } from "../../ui/status.tsx";

export function StaleStandings({ of }: { of?: { stale: boolean; as_of: string | null } }) {
  if (!of?.stale) return null;
  return (
    <Callout tone="warn">
      <strong>These figures are stale.</strong>{" "}
      {of.as_of
        ? `Some were last worked out at ${moment(of.as_of)}, ${ago(of.as_of)}.`
        : "The collector has yet to work them all out."}{" "}
      A line's own page is always up to date.
    </Callout>
  );
}
