import { expect, test } from "vitest";
import { z } from "zod";
import { duration, secret, text, timezone } from "../../config/fields.ts";
import { readYaml } from "../../config/yaml.ts";
import { scratch } from "../support/scratch.ts";

const device = z.strictObject({ id: text, community: secret.optional(), every: duration(1000).optional() });
const schema = z.strictObject({ name: text.optional(), devices: z.array(device).default([]) });
const read = (content, options = {}, wanted = schema) => readYaml(scratch().write("s.yaml", content), wanted, options);
const variable = (name) => `\${${name}}`;

test("ids that look like numbers stay as typed", () => {
  expect(read("name: 1.10\ndevices: [{id: 0123}]")).toEqual({ name: "1.10", devices: [{ id: "0123" }] });
});

test("every problem is reported at once, with its line and a remedy", () => {
  const content = "nmae: x\ndevices:\n  - id: a\n    every: soon\n    colour: red\n  - every: 5m\n";
  const expected = [
    /s.yaml:1: nmae: unknown key.*name, devices/,
    /s.yaml:4: devices\[0\].every: "soon" is not a duration. Write/,
    /s.yaml:5: devices\[0\].colour: unknown key.*id, community, every/,
    /s.yaml:6: devices\[1\].id: this setting is missing/,
  ];
  expect(() => read(content)).toThrow(new RegExp(expected.map((line) => line.source).join(".*\\n.*")));
});

test("a variable fills a value and cannot change the structure", () => {
  const { devices } = read(`devices:\n  - id: a\n    community: ${variable("C")}`, { variables: { C: "x\nname: y" } });
  expect(devices[0].community.reveal()).toBe("x\nname: y");
  expect(JSON.stringify(devices)).not.toContain("name: y");
});

test("an unset variable matters only in a section that is used, but an unknown key matters anywhere", () => {
  const content = `name: n\ndevices:\n  - id: a\n    community: ${variable("C")}\n`;
  const [options, part] = [{ variables: {}, known: schema }, z.object({ name: text })];
  expect(() => read(content, options)).toThrow(/:4: .*variable C is not set/);
  expect(read(content, options, part)).toEqual({ name: "n" });
  expect(() => read(`${content}    typo: 1`, options, part)).toThrow(/:5: devices\[0\].typo: unknown key/);
});

test.each([
  ["UTF-8 with a mark", Buffer.from("\ufeffname: café\r\n")],
  ["UTF-16", Buffer.from("\ufeffname: café\r\n", "utf16le")],
  ["big-endian UTF-16", Buffer.from("\ufeffname: café\r\n", "utf16le").swap16()],
])("%s is read", (_, bytes) => {
  expect(read(bytes).name).toBe("café");
});

test("a syntax error names its line without quoting a secret", () => {
  expect(() => read("name: a\ncommunity: hunter2: x\n")).toThrow(/^(?!.*hunter2).*s.yaml:2: this is not valid YAML/s);
});

test.each([`name: ${"[".repeat(100_000)}`, "name: &a [*a]"])("endless nesting is refused", (content) => {
  expect(() => read(content)).toThrow(/nests more than 32 deep/);
});

test("no-break spaces in the indentation and by a key are read as plain ones, and kept within a value", () => {
  const content = "name:\u00a0a\u00a0b\ndevices\u00a0:\n\u00a0\u00a0-\u00a0id:\u00a0x\n\u00a0 \u00a0 every: 5m\n";
  expect(read(content)).toEqual({ name: "a\u00a0b", devices: [{ id: "x", every: 300_000 }] });
});

test.each([
  ["devices: []\nname:hunter2\nx: y\n", /:2: .*no space follows the key's colon/],
  ["devices: []\nname = hunter2\nx: y\n", /:2: .*= is used instead of a colon/],
  ["devices:\n\t- id: a\n", /:2: .*indented with a tab/],
  ["devices: []\nname: “hunter2”\n", /:2: .*curly quotes/],
  ["name: a\nname: b\n", /:2: .*given twice/],
  ["name: @hunter2\n", /:1: .*reserves.*quotes/],
  ["name: !hunter2\n", /:1: .*begins with !.*quotes/],
  ['name: "C:\\data"\n', /:1: .*backslash.*single quotes/],
  ["devices:\n  - id: a\n  every: 5m\n", /:3: .*Line up each key/],
  ["```yaml\nname: a\n```\n", /:1: .*Markdown/],
])("the mistake in %j is named, and its value is not shown", (content, words) => {
  expect(() => read(content)).toThrow(words);
  expect(() => read(content)).not.toThrow(/hunter2/);
});

test("a time zone must say when its clocks change", () => {
  const zoned = (zone) => read(`zone: "${zone}"`, {}, z.object({ zone: timezone })).zone;
  for (const zone of ["EST", "cst", "EDT", "BST", "-05:00"])
    expect(() => zoned(zone)).toThrow(/when the clocks change/);
  for (const zone of ["UTC", "GMT", "CET", "EST5EDT", "America/Phoenix"]) expect(zoned(zone)).toBe(zone);
});
