import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { beforeAll, expect, test } from "vitest";
import { shipped } from "../../common/shipped.ts";

const manifest = JSON.parse(readFileSync(shipped("package.json"), "utf8"));
const filesIn = (folder) =>
  readdirSync(shipped(folder), { recursive: true })
    .map((name) => `${folder}/${name}`)
    .filter((path) => statSync(shipped(path)).isFile());
const sources = ["agent", "cli", "collector", "common", "config"]
  .flatMap(filesIn)
  .filter((path) => !path.startsWith("collector/web/"));
const code = sources.filter((path) => path.endsWith(".ts"));
const textOf = (path) => readFileSync(shipped(path), "utf8");

let packed = [];
beforeAll(() => {
  const words = ["pack", "--dry-run", "--ignore-scripts", "--json"];
  const [{ files }] = JSON.parse(execFileSync("npm", words, { cwd: shipped(), encoding: "utf8" }));
  packed = files.map(({ path }) => path);
});

test("the package holds the program, and every file of data that lies among the sources", () => {
  const wanted = [manifest.bin.linemeter, ...sources.filter((path) => !path.endsWith(".ts"))];
  expect(wanted.filter((path) => !packed.includes(path))).toEqual([]);
});

test("the package holds no sources, maps, tests or secrets", () => {
  expect(packed.filter((path) => /\.(tsx?|map|env|pem|sqlite|tgz)$|(^|\/)(test|\.[^/]*)(\/|$)/.test(path))).toEqual([]);
});

test("the package offers nothing to import", () => {
  expect(manifest.exports).toEqual({ "./package.json": "./package.json" });
});

test("what the program imports is what an installation gets", () => {
  const imports = code.flatMap((path) => [
    ...textOf(path).matchAll(
      /(?:^(?:import|export) (?!type )[^;"=]*? from |\bimport\()"((?:@[\w-]+\/)?\w[\w.-]*)["/]/gm,
    ),
  ]);
  const imported = new Set(imports.map(([, name]) => name));
  // Fastify's own choice of this needs Node 22, and `overrides` do not reach an installed package.
  imported.add("light-my-request");
  imported.add("asn1-ber");
  expect([...imported].sort()).toEqual(Object.keys(manifest.dependencies).sort());
});

test("net-snmp gets the pinned asn1-ber, whose private fields linemeter uses", () => {
  const fromNetSnmp = createRequire(createRequire(import.meta.url).resolve("net-snmp"));
  expect(fromNetSnmp("asn1-ber/package.json").version).toBe(manifest.dependencies["asn1-ber"]);
});
