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
import { Attention } from "./attention.tsx";
import { ByIsp } from "./by-isp.tsx";
import { Figures } from "./figures.tsx";
import type { Overview } from "./model.ts";
import { TopUsers } from "./top-users.tsx";
import { WatchList } from "./watch-list.tsx";

/** Polls may be set far apart, but not this far. */
const OLD_READINGS_MS = HOUR_MS;

export function OverviewPage() {
  const [{ isp }] = useView();
  const overview = useResource("GET /overview", { query: { isp } }, LIVE_MS);
  const { data } = overview;
  return (
    <Page
      title="Overview"
      about={aboutOf(data, isp)}
      actions={
        <>
          {data && !overview.problems && (
            <span class="pulse detail figure">Updated {local(data.now).toFormat("HH:mm:ss")}</span>
          )}
          <IspPicker />
        </>
      }
    >
      <Loaded from={overview}>
        {(overview) => (
          <>
            {overview.health && <OldReadings overview={overview} />}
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

function aboutOf(overview: Overview | undefined, chosen: string | undefined): string {
  const { isps, isp: own, carrier } = session();
  const isp = own ?? chosen;
  const periods = isps.filter(({ id }) => !isp || id === isp).map(({ period }) => period);
  const [days, ...others] = new Set(periods.map(({ first, last }) => `${day(first)} to ${day(last)}`));
  return [
    isp ? ispName(isp) : carrier,
    overview && `${counted(overview.lines, "line")} in service`,
    others.length > 0 ? "each ISP's present period" : days,
  ]
    .filter(Boolean)
    .join(" · ");
}

/** An ISP is not told of the network as a whole. Its lines show as unknown when they are not read. */
function OldReadings({ overview: { last_reading: last, now, lines } }: { overview: Overview }) {
  if (lines === 0 || (last && Date.parse(now) - Date.parse(last) < OLD_READINGS_MS)) return null;
  return (
    <Callout tone="warn">
      <strong>No readings are arriving.</strong>{" "}
      {last ? `The latest is from ${moment(last)}, ${ago(last)}, so use since then is not shown.` : "None has yet."}
    </Callout>
  );
}
