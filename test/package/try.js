// Tries an installed linemeter in an empty folder, using each kind of file that ships beside the code.
// Usage: node try.js PROGRAM [HEALTH-CHECK]
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

const [program, healthCheck] = process.argv.slice(2);
const TIMEOUT_MS = 300_000;
const TYPES = { js: /javascript/, css: /text\/css/, svg: /image\/svg/, woff2: /font\/woff2/ };
const home = resolve(mkdtempSync("try-"));
const site = join(home, "site");

const run = (cwd, ...words) =>
  execFileSync(program, words, { cwd, encoding: "utf8", timeout: TIMEOUT_MS, stdio: "pipe" });

function editSettings(edit) {
  const file = join(site, "linemeter.yaml");
  writeFileSync(file, edit(readFileSync(file, "utf8")));
}

function listening(collector) {
  return new Promise((found, failed) => {
    let log = "";
    collector.stderr.on("data", (text) => {
      log += text;
      const url = /"url":"([^"]+)"[^\n]*is listening/.exec(log)?.[1];
      if (url) found(url);
    });
    collector.on("close", () => failed(new Error(`the collector ended: ${log}`)));
  });
}

/** Fetches the page and whatever it and its styles name, and gives the endings of their names. */
async function fetchAssets(url, type = /text\/html/) {
  const reply = await fetch(url);
  assert.equal(reply.status, 200, `${url} is not served`);
  assert.match(reply.headers.get("content-type"), type, `${url} is served as something else`);
  const text = await reply.text();
  if (!/html|css/.test(type.source)) return [];
  const endings = [];
  for (const [, path, ending] of text.matchAll(/(?:src="|href="|url\("?)(?!data:)([^")]+\.(\w+))[")]/g)) {
    endings.push(ending, ...(await fetchAssets(new URL(path, url), TYPES[ending] ?? /./)));
  }
  return endings;
}

// Migrations, tariffs and profiles.
const shown = run(home, "demo", "--once", "--dir", site, "--listen", "127.0.0.1:0");
for (const record of [/overage +down/, /capacity .*\$\d/, /credit .*\$\d/]) assert.match(shown, record);

// The starter sites.
run(home, "init", "new");
run(home, "init", "new-agent", "--agent");

// The notices' templates.
assert.match(run(site, "notices", "preview", "--noc", "--sample"), /Subject: /);

// The web pages.
editSettings((text) => text.replace("level: warn", "level: info"));
const collector = spawn(program, ["collector"], { cwd: site, timeout: TIMEOUT_MS });
try {
  const url = await listening(collector);
  const endings = await fetchAssets(url);
  for (const ending of ["js", "css"]) assert.ok(endings.includes(ending), `the page names no .${ending} file`);
  if (healthCheck) {
    editSettings((text) => text.replace("127.0.0.1:0", new URL(url).host));
    execFileSync(process.execPath, [healthCheck], { cwd: site, stdio: "inherit" });
  }
  console.log(`The demo ran, and its page came with ${endings.length} assets.`);
} finally {
  collector.kill();
}
assert.deepEqual(await once(collector, "exit"), [0, null]);
