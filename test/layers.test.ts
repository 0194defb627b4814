import { cpSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { shipped } from "../common/shipped.ts";
import { start } from "./support/processes.ts";
import { scratch } from "./support/scratch.ts";

const FORBIDDEN = {
  "agent/polling/a.ts": 'import "../collector/site/site.ts";',
  "config/b.ts": 'import "../agent/protocol.ts";',
  "collector/billing/c.ts": 'import "../agent/service.ts";',
  "collector/billing/d.ts": 'import "../cli/output.ts";',
  "collector/billing/e.ts": 'import "better-sqlite3";',
  "collector/rules/f.ts": 'import "node:fs";',
  "collector/rules/g.ts": 'import "../ledger/ledger.ts";',
  "collector/rules/h.ts": 'import "../config/yaml.ts";',
  "common/m.ts": 'import "../config/fields.ts";',
  "collector/ledger/n.ts": 'import "../usage/standing.ts";',
  "collector/readings/series/o.ts": 'export type { Bill } from "../../billing/exports/records.ts";',
  "collector/server/access/p.ts": 'import "../api/api.ts";',
  "collector/web/ui/q.ts": 'import "../pages/line/model.ts";',
  "agent/snmp/r.ts": 'import "../polling/table.ts";',
  "agent/radius/v.ts": 'import "../delivery/spool.ts";',
  "agent/polling/w.ts": 'import "../radius/packet.ts";',
  "collector/usage/s.ts": 'import type { T } from "./t.ts";\nexport type S = T[];',
  "collector/usage/t.ts": 'import type { S } from "./s.ts";\nexport type T = { s: S };',
  "collector/metering/i.ts": "export const now = Date.now();",
};
const ALLOWED = {
  "collector/billing/j.ts": 'import "../agent/protocol.ts";',
  "collector/metering/k.ts": 'import "../rules/calendar.ts";',
  "collector/billing/u.ts": 'import "../usage/standing.ts";',
  "cli/l.ts": 'import "../agent/service.ts";',
};

test("the linter keeps imports running one way, and the pure folders pure", async () => {
  const home = scratch({ ...FORBIDDEN, ...ALLOWED });
  cpSync(shipped("biome.json"), home.path("biome.json"));
  cpSync(shipped("layers.grit"), home.path("layers.grit"));
  symlinkSync(shipped("node_modules"), home.path("node_modules"));
  const words = ["lint", "--vcs-enabled=false", "--reporter=github", "agent", "cli", "collector", "common", "config"];
  const biome = start(shipped("node_modules/.bin/biome"), words, { cwd: home.folder });
  await biome.exited;
  const refused = [...biome.stdout.matchAll(/(?:noRestricted\w+|noImportCycles|plugin),file=([^,]+)/g)].map(
    ([, file]) => file.replace(`${home.folder}/`, ""),
  );
  expect([...new Set(refused)].sort()).toEqual(Object.keys(FORBIDDEN).sort());
});
