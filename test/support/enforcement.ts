import { readSettings } from "../../cli/settings.ts";
import { dispatch } from "../../collector/enforcement/dispatch.ts";
import { liftLapsed } from "../../collector/enforcement/lifting.ts";
import { listMeasures } from "../../collector/enforcement/listing.ts";
import { runEnforcement } from "../../collector/enforcement/run.ts";
import { saveAgent, savePollHealth } from "../../collector/ledger/agents.ts";
import { metersOf } from "../../collector/ledger/ports.ts";
import { lastShown } from "../../collector/metering/counter.ts";
import { ingestPolls } from "../../collector/readings/ingest.ts";
import { loadIsps } from "../../collector/site/isps.ts";
import { collectorSections } from "../../collector/site/settings.ts";
import { report } from "./delivery.ts";
import { acme, deliver, GB, hookServer, NOW, noticesOf, raise, use } from "./notices.ts";
import { poll, reading, testSite } from "./site.ts";

export const by = (nowMs = NOW) => ({ actor: "ann", nowMs });

/** A line that is no longer read has an open finding, so each port is read again, with one more byte upstream. */
export function pollAgain(site, nowMs) {
  const due = [...metersOf(site.ledger, "dslam-1").values()].filter(({ seen }) => seen.timeMs < nowMs - 600_000);
  const again = ({ name, down, up }) =>
    reading(name, nowMs, lastShown(down).value, lastShown(up).value + 1n, { bits: down.good.bits });
  ingestPolls(site, [poll(due.map(again))], nowMs);
}

/** A site whose lines have used this many GB of their 30, with agent `east` offering the action `restrict`. */
export async function enforcing(gigabytes, { overage = "restrict", own = {}, shuts = false, ...enforcement } = {}) {
  const { webhook } = await hookServer();
  const written = (more = {}, isp = {}) => ({
    timezone: "America/New_York",
    isps: [{ ...acme({ webhook }), overage, enforcement: own, ...isp }],
    enforcement: { mode: "automatic", grace: "0s", ...enforcement, ...more },
    notices: { every: "1s" },
  });
  const site = testSite(written());
  const bytes = Object.entries(gigabytes).map(([line, size]) => [line, (BigInt(Math.round(size * 1000)) * GB) / 1000n]);
  use(site, Object.fromEntries(bytes));

  function agent(name, { devices = null, offers = [{ action: "restrict", shuts, devices: ["dslam-1"] }] } = {}) {
    const seen = { version: "1", address: null, seenMs: NOW, clockSkewMs: 0, deliveredThroughMs: NOW };
    saveAgent(site.ledger, { name, ...seen, spool: report().spool });
    savePollHealth(site.ledger, name, poll([], { startedMs: NOW }));
    const blank = { appliedMs: null, endedMs: null, replaced: null, trouble: null };
    /** One request with these outcomes, which gives the commands in its answer. */
    const ask = (nowMs = NOW, ...outcomes) =>
      dispatch(site, { name, devices }, { offers, outcomes: outcomes.map((each) => ({ ...blank, ...each })) }, nowMs);
    return Object.assign(ask, { hello: ask() });
  }

  const measures = (filter = {}) => listMeasures(site, { ...filter, limit: 1000 }).items.reverse();
  const east = agent("east");
  async function run(nowMs = NOW) {
    pollAgain(site, nowMs);
    await raise(site, nowMs);
    await runEnforcement(site, () => nowMs);
    await liftLapsed(site, () => nowMs);
    return measures();
  }
  async function tell(nowMs = NOW) {
    await raise(site, nowMs);
    await deliver(site, nowMs);
  }
  return {
    site,
    agent,
    east,
    measures,
    run,
    /** Delivers the ISP's notices. */
    tell,
    told: (kind) => noticesOf(site).filter((notice) => notice.kind === kind),
    /** Takes the one line as far as `applied`, and gives the measure's id. */
    async restrict() {
      await tell();
      await run();
      const [{ id }] = east();
      east(NOW, { id, state: "applied", appliedMs: NOW, replaced: "the profile was fast" });
      return id;
    },
    reload(more, isp) {
      site.settings = readSettings(site.write("linemeter.yaml", written(more, isp)), collectorSections);
      site.isps = loadIsps(site.settings);
    },
  };
}
