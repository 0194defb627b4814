// Follows a page's examples in order, as its reader would.
import { existsSync, readdirSync } from "node:fs";
import { expect, vi } from "vitest";
import { enforcing } from "../support/enforcement.ts";
import { NOW } from "../support/notices.ts";
import { eventually, freePort, serve } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { blocksIn } from "./pages.ts";
import { callsIn, runIn } from "./program.ts";
import { siteFor } from "./site.ts";

const MEASURE_ID = /^enf-\w+$/;
const LINES_CSV = "line,isp,device,port,down,up,start\nmine,acme,dslam-1,dsl 1/1,10 Mbps,1 Mbps,2026-03-01\n";

/** These are only parsed. The demo is slow and has its own test; there is no retired agent to forget. */
const NOT_RUN = [/^demo\b/, /^status forget /];

/** Runs the real program until it says that it is up. */
async function startAndStop(words, site) {
  const agent = { id: "east", collector: `http://127.0.0.1:${await freePort()}`, token: "any", listen: "off" };
  const folder = words[0] === "agent" ? scratch({ "linemeter.yaml": { agent } }).folder : site.folder;
  const service = serve(folder, words);
  await eventually(() => expect(service.stderr).toMatch(/is listening|is polling|^linemeter: |^error: /m));
  return { code: await service.stop("SIGTERM"), stderr: service.stderr };
}

/** The product chooses these names, so an example's stands for one that the site has. */
async function standIn(word, words, site) {
  const listed = async (...command) => JSON.parse((await runIn(site.folder, [...command, "--format", "json"])).stdout);
  if (/^msg_\w+$/.test(word))
    return (await listed("notices", "deliveries", "--isp", "acme")).find((row) => row.channel === "email").id;
  if (/^backups\/ledger-/.test(word)) return `backups/${readdirSync(site.path("backups"))[0]}`;
  if (words[0] === "incidents" && word === words[2] && /^\d+$/.test(word)) return "1";
  return word;
}

/** A measure is decided only once, so each example that names one gets a site with one that awaits it. */
async function runOnMeasure(words) {
  const isLifting = words.includes("lift");
  const office = await enforcing({ "L-1": 40 }, { mode: isLifting ? "automatic" : "approval" });
  await office.tell();
  await (isLifting ? office.restrict() : office.run());
  const [{ id }] = office.measures();
  const beforeMs = Date.now();
  vi.setSystemTime(NOW);
  const named = words.map((word) => (MEASURE_ID.test(word) ? id : word));
  return runIn(office.site.folder, named).finally(() => vi.setSystemTime(beforeMs));
}

async function run(written, page, site) {
  if (written.some((word) => MEASURE_ID.test(word))) return runOnMeasure(written);
  const words = [];
  for (const word of written) words.push(await standIn(word, written, site));
  const [name, kind, file] = words;
  // The manual's sample of devices has addresses that no test may poll.
  const devices = { "devices.csv": `id,address,community\ndslam-1,${site.deviceAddress},test\n` };
  if (kind === "devices") site.write(file, devices["devices.csv"]);
  if (name === "import" && file && !existsSync(site.path(file))) {
    site.write(file, blocksIn("csv", [page]).find((block) => block.kind === kind)?.text ?? LINES_CSV);
  }
  if (["run", "collector", "agent"].includes(name)) return startAndStop(words, site);
  const result = await runIn(name === "init" ? scratch(devices).folder : site.folder, words);
  // The site's lines are on ports that are seldom read, which `verify` rightly finds.
  if (name === "verify" && /^Checked /m.test(result.stdout)) return { code: 0 };
  // With no service running, `status` rightly finds a fault.
  return name === "status" && result.stdout.includes("No collector is running") ? { code: 0 } : result;
}

/** Gives what went wrong, by place and command. */
export async function follow(page) {
  const site = await siteFor(page);
  // `restore` wants the ledger to itself.
  site.ledger.close();
  const faults = [];
  for (const { language, kind, text, place } of page.blocks) {
    if (language === "csv") site.write(`${kind}.csv`, text);
    const own = language === "csv" ? [{ words: ["import", kind, `${kind}.csv`] }] : [];
    for (const { words, isElsewhere } of language === "sh" ? callsIn(text) : own) {
      const line = words.join(" ");
      // An absolute path is on the reader's machine, outside the site.
      if (isElsewhere || words.some((word) => /(^|=)\//.test(word)) || NOT_RUN.some((it) => it.test(line))) continue;
      const { code, stderr } = await run(words, page, site).catch((error) => ({ code: 1, stderr: error.message }));
      if (code !== 0) faults.push(`${place}: linemeter ${line}: ${stderr}`);
    }
  }
  return faults;
}
