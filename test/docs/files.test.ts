import { expect, test } from "vitest";
import { parse } from "yaml";
import { loadCatalog } from "../../agent/profiles/catalog.ts";
import { allSections, readSettings } from "../../cli/settings.ts";
import { IMPORT_KINDS, importFile } from "../../collector/imports/import.ts";
import { openSite } from "../../collector/site/site.ts";
import { scratch } from "../support/scratch.ts";
import { testSite } from "../support/site.ts";
import { blocksIn, pages } from "./pages.ts";
import { NOW_MS } from "./site.ts";

const ISP = { id: "acme", tariff: "randolph-2020" };
const DEVICE = { id: "dslam-1", address: "192.0.2.10" };
/** Fit for a community, a password, a token and a webhook's secret alike. */
const SECRET = "whsec_bGluZW1ldGVyIGV4YW1wbGUgc2VjcmV0";

/** A fragment may leave out what every site, ISP or device must have. */
function overMinimalSite(fragment) {
  const credentials = (device) => (device.user || device.version === "3" ? {} : { community: SECRET });
  return {
    timezone: "America/New_York",
    ...fragment,
    isps: (fragment.isps ?? [{}]).map((isp) => ({ ...ISP, ...isp })),
    devices: (fragment.devices ?? []).map((device) => ({ ...DEVICE, ...credentials(device), ...device })),
  };
}

/** Reads the settings with the tariffs and profiles that they name, and connects to nothing. */
function load(settings, files = {}) {
  const home = scratch({ "linemeter.yaml": overMinimalSite(settings), ...files });
  const read = readSettings(home.path("linemeter.yaml"), allSections);
  openSite({ ...read, data_dir: "data" }).ledger.close();
  const catalog = loadCatalog(read);
  for (const device of read.devices) for (const name of device.profile ?? []) catalog.find(name, device.id);
}

const YAML_KINDS = {
  settings: (text) => load(parse(text.replace(/\$\{\w+\}/g, SECRET), { schema: "failsafe", merge: true })),
  tariff: (text) => load({ isps: [{ tariff: "own.yaml" }] }, { "own.yaml": text }),
  profile: (text) => load({ profiles: ["own.yaml"] }, { "own.yaml": text }),
};

test.each(blocksIn("yaml"))("the YAML at $place is valid", ({ kind = "settings", text }) => {
  expect(Object.keys(YAML_KINDS)).toContain(kind);
  expect(() => YAML_KINDS[kind](text)).not.toThrow();
});

test.each(blocksIn("json"))("the JSON at $place is well formed", ({ text }) => {
  expect(() => JSON.parse(text)).not.toThrow();
});

test.each(pages.filter((page) => blocksIn("csv", [page]).length > 0))(
  "the CSV files in $name import in turn",
  async (page) => {
    // A page whose files need another tariff begins with the settings that name it.
    const [settings] = blocksIn("yaml", [page]).filter(({ kind, text }) => !kind && /^isps:.*tariff:/s.test(text));
    const site = testSite(settings && parse(settings.text));
    for (const { kind, text, place } of blocksIn("csv", [page])) {
      expect(IMPORT_KINDS, `the fence at ${place} must name its kind`).toContain(kind);
      const { rows } = await importFile(site, kind, site.write(`${place}.csv`, text), {
        actor: "reader",
        nowMs: NOW_MS,
      });
      expect(rows).toBe(text.split("\n").length - 1);
    }
  },
);

test("no example escapes these tests under a language such as yml or bash", () => {
  const known = ["", "text", "sh", "yaml", "csv", "json", "ini", "js", "ts", "python", "http", "mermaid"];
  const blocks = pages.flatMap((page) => page.blocks);
  expect(blocks.filter((block) => !known.includes(block.language)).map((block) => block.place)).toEqual([]);
});
