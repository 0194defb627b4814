// The running collector: the ledger, the HTTP server and the background jobs.
import { type Deliver, Refusal } from "../agent/protocol.ts";
import { assembly, type Component, closing } from "../common/components.ts";
import { takeLock } from "../common/lock.ts";
import type { Log } from "../common/log.ts";
import { formatEndpoint } from "../config/fields.ts";
import { pathFrom } from "../config/settings.ts";
import { backgroundJobs } from "./jobs.ts";
import { openLedger } from "./ledger/ledger.ts";
import { registerApi } from "./server/api/api.ts";
import { registerHealth } from "./server/health/routes.ts";
import { createApp, listening, readCertificate } from "./server/http.ts";
import { createIntake, type Intake } from "./server/intake/intake.ts";
import { registerIntake } from "./server/intake/routes.ts";
import { collectorLock } from "./site/lock.ts";
import type { CollectorSettings } from "./site/settings.ts";
import { openSite } from "./site/site.ts";

/**
 * Waiting for another process's write lock blocks the event loop, so the collector times out quickly and callers retry.
 */
const LOCK_WAIT_MS = 200;

interface Collector extends Component {
  /** Accepts deliveries from an agent in the same process, which needs no token. */
  deliver: Deliver;
  /** The URL that the collector listens on, once started. */
  url(): string;
}

/**
 * Reads and validates every file that the settings name now, so that a later start or restart does not depend on them.
 */
export function createCollector(settings: CollectorSettings, log: Log): Collector {
  const certificate = readCertificate(settings);
  const checked = openSite(settings);
  checked.ledger.close();
  let open: Intake | undefined;
  let { port } = settings.collector.listen;
  const url = () => `${certificate ? "https" : "http"}://${formatEndpoint({ ...settings.collector.listen, port })}`;

  const whole = assembly(async (launch) => {
    await launch(closing(await takeLock(collectorLock(settings), "this ledger")));
    const site = { ...checked, ledger: openLedger(pathFrom(settings, settings.data_dir), LOCK_WAIT_MS) };
    await launch(closing(() => site.ledger.close()));
    const intake = createIntake(site, log);
    const jobs = backgroundJobs(site, log);
    const app = createApp(certificate);
    await registerIntake(app, site, intake, log);
    await registerHealth(app, site, intake);
    await registerApi(app, site, log);
    await launch(listening(app, settings.collector.listen));
    const bound = app.server.address();
    if (typeof bound === "object" && bound) port = bound.port;
    for (const job of jobs) await launch(job);
    open = intake;
    await launch(closing(() => (open = undefined)));
    log.info({ url: url() }, "the collector is listening");
  });

  const deliver: Deliver = async (delivery) => {
    if (!open) throw new Refusal(503, "The collector is not running.");
    return open.take({ name: delivery.report.agent, tokenId: null, address: null, devices: null }, delivery);
  };
  return { ...whole, deliver, url };
}
