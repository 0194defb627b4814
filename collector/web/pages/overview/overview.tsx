import { HOUR_MS } from "../../../../common/units.ts";
import { LIVE_MS, useResource } from "../../data/resource.ts";
import { useView } from "../../data/router.ts";
import { ispName, session } from "../../data/session.ts";
import { counted } from "../../format/figures.ts";
import { ago, day, local, moment } from "../../format/time.ts";
import { IspPicker } from "../../ui/isp-picker.tsx";
import { Page } from "../../ui/page.tsx";
import { Loaded } from "../../ui/states.tsx";
import { Callout } from "../../ui/status.tsx";
import { StaleStandings } from "../lines/stale-standings.tsx";
import { Checklist } from "../setup/checklist.tsx";
import { Attention } from "./attention.tsx";
import { ByIsp } from "./by-isp.tsx";
import { Figures } from "./figures.tsx";
import type { Overview } from "./model.ts";
import { TopUsers } from "./top-users.tsx";
import { WatchList } from "./watch-list.tsx";

/** Warn when the latest reading is older than this, which is well beyond a normal poll interval. */
const MAX_READING_AGE_MS = HOUR_MS;

export function OverviewPage() {
  const [{ isp }] = useView();
  const overview = useResource("GET /overview", { query: { isp } }, LIVE_MS);
  const { data } = overview;
  return (
    <Page
      title="Overview"
      about={subtitle(data, isp)}
      actions={
        <>
          {data && !overview.problems && (
            <span class="live-indicator detail figure">Updated {local(data.now).toFormat("HH:mm:ss")}</span>
          )}
          <IspPicker />
        </>
      }
    >
      {data?.new_site && <Checklist />}
      <Loaded from={overview}>
        {(overview) => (
          <>
            {overview.health && <NoReadingsWarning overview={overview} />}
            <StaleStandings of={overview} />
            <Figures overview={overview} isp={isp} />
            <div class="with-aside">
              <div class="stack">
                <WatchList overview={overview} isp={isp} />
                {overview.isps.length > 1 && <ByIsp isps={overview.isps} />}
              </div>
              <div class="stack">
                <Attention overview={overview} isp={isp} />
                {overview.lines > 0 && <TopUsers lines={overview.top_users} isp={isp} />}
              </div>
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function subtitle(overview: Overview | undefined, chosen: string | undefined): string {
  const { isps, isp: own, carrier } = session();
  const isp = own ?? chosen;
  const periods = isps.filter(({ id }) => !isp || id === isp).map(({ period }) => period);
  const [days, ...others] = new Set(periods.map(({ first, last }) => `${day(first)} to ${day(last)}`));
  return [
    isp ? ispName(isp) : carrier,
    overview && `${counted(overview.lines, "line")} in service`,
    others.length > 0 ? "each ISP's current period" : days,
  ]
    .filter(Boolean)
    .join(" · ");
}

/**
 * Warns staff that readings have stopped. An ISP does not see network-wide health; its unpolled lines show as unknown.
 */
function NoReadingsWarning({ overview: { last_reading: last, now, lines } }: { overview: Overview }) {
  if (lines === 0 || (last && Date.parse(now) - Date.parse(last) < MAX_READING_AGE_MS)) return null;
  return (
    <Callout tone="warn">
      <strong>No readings are arriving.</strong>{" "}
      {last
        ? `The latest is from ${moment(last)}, ${ago(last)}, so usage since then is not shown.`
        : "None has been received yet."}
    </Callout>
  );
}
