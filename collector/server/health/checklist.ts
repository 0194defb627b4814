// What is left to do before a new site's bills can be trusted. Each step is judged from the ledger, never ticked by hand.
import { DAY_MS, groupDigits } from "../../../common/units.ts";
import { unknownPorts } from "../../inventory/port-proposals.ts";
import { knownDevices } from "../../ledger/pages.ts";
import { countSeries, earliestReadingMs } from "../../ledger/ports.ts";
import { ispsWithStatements } from "../../ledger/statements.ts";
import { countMetered } from "../../ledger/summary-view.ts";
import { isInTrial } from "../../ledger/trial-mode.ts";
import { type NoticeSite, recipientsOf } from "../../notices/audience.ts";
import { counted, listed } from "../../rules/wording.ts";
import type { Site } from "../../site/site.ts";
import { verifySite } from "../../usage/verify/report.ts";
import { type Health, healthOf } from "./health.ts";

const STEPS = ["devices", "lines", "ports", "counters", "contacts", "backups", "trial"] as const;

export interface Step {
  step: (typeof STEPS)[number];
  title: string;
  done: boolean;
  detail: string;
  /** Null once it is done. */
  remedy: string | null;
}

type Judged = Pick<Step, "detail" | "remedy">;

const done = (detail: string): Judged => ({ detail, remedy: null });

/** Whether the overview should begin with the checklist. */
export function isNewSite({ ledger }: Site): boolean {
  return (
    isInTrial(ledger) || (ispsWithStatements(ledger).length === 0 && countMetered(ledger, undefined).metered === 0)
  );
}

function devicesStep({ devices, sources }: Health): Judged {
  const all = devices.length + sources.length;
  const silent = [
    ...devices.filter(({ state }) => state !== "ok" && state !== "partial").map(({ device }) => device),
    ...sources.filter(({ silent }) => silent).map(({ name }) => name),
  ];
  if (all === 0) {
    const remedy = "Add them with `linemeter import devices FILE`, and start `linemeter run`";
    return { detail: "No device has been polled yet", remedy };
  }
  if (silent.length === 0) return done(`${groupDigits(all)} of ${counted(all, "device")} answering`);
  return { detail: `No answer from ${listed(silent)}`, remedy: "`linemeter check` says why" };
}

function linesStep({ ledger }: NoticeSite): Judged {
  const { lines } = countSeries(ledger);
  if (lines > 0) return done(counted(lines, "line"));
  return {
    detail: "No line is stored",
    remedy: "Import the billing system's list: `linemeter import lines FILE --as-of today`",
  };
}

async function portsStep(site: NoticeSite, nowMs: number): Promise<Judged> {
  const [devices, lines] = [[] as string[], new Set<string>()];
  for await (const [device, unknown] of unknownPorts(site, nowMs)) {
    devices.push(device);
    for (const { line } of unknown) lines.add(line);
  }
  if (lines.size === 0) return done("Every line's port has been read");
  const detail = `Nothing is metered for ${counted(lines.size, "line")} on ${listed(devices)}, whose ports have never been read`;
  return { detail, remedy: "Confirm the patterns that `linemeter match` proposes" };
}

async function countersStep(site: NoticeSite, nowMs: number): Promise<Judged> {
  const { findings, period } = await verifySite(site, {}, nowMs);
  const hasDay = (device: string) => (earliestReadingMs(site.ledger, device) ?? nowMs) <= nowMs - DAY_MS;
  if (findings.length === 0 && knownDevices(site.ledger).some(hasDay))
    return done(`Nothing is wrong so far in ${period.name}`);
  if (findings.length === 0)
    return {
      detail: "Nothing is wrong so far",
      remedy: "Wait for a day of readings, since most faults show only under traffic",
    };
  const detail = `${counted(findings.length, "finding")} on ${listed([...new Set(findings.map(({ device }) => device))])}`;
  return { detail, remedy: "`linemeter verify` gives each one's remedy" };
}

function contactsStep(site: NoticeSite): Judged {
  const lacking = [...site.isps.keys()].filter((isp) => recipientsOf(site, isp).length === 0);
  if (lacking.length === 0) return done("Every ISP has an e-mail address or a webhook");
  const remedy = "In the settings, give each ISP an email or a webhook under notices. E-mail needs notices.smtp too";
  return { detail: `Notices cannot reach ${listed(lacking)}`, remedy };
}

function backupsStep({ concerns }: Health): Judged {
  const concern = concerns.find(({ kind }) => kind === "no-recent-backup");
  return concern ? { detail: concern.cause, remedy: concern.remedy } : done("No backup is overdue");
}

function trialStep({ ledger }: NoticeSite): Judged {
  if (!isInTrial(ledger)) return done("The site is not in trial mode, so notices are sent");
  const remedy = "Compare `linemeter bill` with what you charge today. Once you trust it, run `linemeter trial end`";
  return { detail: "ISPs are sent nothing, and nobody is restricted", remedy };
}

export async function checklistOf(site: NoticeSite, nowMs: number): Promise<Step[]> {
  const waitsFor = (earlier: string): Judged => ({ detail: `This waits for ${earlier}`, remedy: "" });
  const [health, lines] = [healthOf(site, nowMs), linesStep(site)];
  const ports = lines.remedy === null ? await portsStep(site, nowMs) : waitsFor("the lines");
  const steps: Record<Step["step"], [title: string, Judged]> = {
    devices: ["Poll the devices", devicesStep(health)],
    lines: ["Import the lines", lines],
    ports: ["Match the ports", ports],
    counters: ["Check the meter", lines.remedy === null ? await countersStep(site, nowMs) : waitsFor("the lines")],
    contacts: ["Set up notices", contactsStep(site)],
    backups: ["Back up the ledger", backupsStep(health)],
    trial: ["Go live", trialStep(site)],
  };
  return STEPS.map((step) => ({
    step,
    title: steps[step][0],
    done: steps[step][1].remedy === null,
    ...steps[step][1],
  }));
}
