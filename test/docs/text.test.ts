import { existsSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { z } from "zod";
import { allSections } from "../../cli/settings.ts";
import { shipped } from "../../common/shipped.ts";
import { blocksIn, pages } from "./pages.ts";

const PRIVATE = {
  "a path of someone's machine": /(?<![\w./-])\/(?:work|root|home|Users|tmp)\/\w+/,
  "an issue number": /\b(?:issue|pull request|PR) #?\d+|(?<![\w&)\]])(?<!\]\([\w./-]*)#\d+\b/i,
  "a page that is not in the manual": /\b(?!README|LICENSE)[A-Z]{4,}\.md\b/,
};

function isBroken(link, from) {
  if (/^[a-z]+:/.test(link)) return false;
  const [path, anchor] = decodeURIComponent(link).split("#");
  const name = path ? posix.join(posix.dirname(from.name), path) : from.name;
  if (name.startsWith("..") || !existsSync(shipped(name))) return true;
  return anchor !== undefined && !pages.find((page) => page.name === name)?.anchors.includes(anchor);
}

/** The dotted path of every key within a JSON schema. */
function keysOf(schema, path = []) {
  if (typeof schema !== "object") return [];
  const unnamed = [schema.items, schema.additionalProperties, schema.anyOf, schema.oneOf, schema.allOf].flat();
  return [
    ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => [
      [...path, key].join("."),
      ...keysOf(inner, [...path, key]),
    ]),
    ...unnamed.flatMap((inner) => keysOf(inner, path)),
  ];
}

test.each(pages)("every relative link and anchor in $name resolves", (page) => {
  expect(page.links.filter((link) => isBroken(link, page))).toEqual([]);
});

test.each(pages)("every source path in $name exists", ({ spans }) => {
  const paths = spans.filter((span) => /^(?:agent|cli|collector|common|config|deploy|docs|test)\/[\w./-]*$/.test(span));
  expect(paths.filter((path) => !existsSync(shipped(path)))).toEqual([]);
});

test.each(pages)("$name speaks only of what its reader has", ({ text }) => {
  const found = Object.entries(PRIVATE).flatMap(([what, pattern]) =>
    pattern.test(text) ? `${what}: ${pattern.exec(text)[0]}` : [],
  );
  expect(found).toEqual([]);
});

test("every key of the settings is given as code, on a page that also gives the key above it", () => {
  const wordsByPage = pages.map((page) => {
    const code = [...page.spans, ...blocksIn("yaml", [page]).map((block) => block.text)];
    return new Set(code.join(" ").match(/[\w-]+/g));
  });
  const isGiven = (key) =>
    wordsByPage.some((words) =>
      key
        .split(".")
        .slice(-2)
        .every((word) => words.has(word)),
    );
  const keys = keysOf(z.toJSONSchema(z.object(allSections), { io: "input", unrepresentable: "any" }));
  expect(keys).toEqual(expect.arrayContaining(["collector.tls.cert", "devices.auth.protocol", "notices.smtp.host"]));
  // An action's credentials have a device's keys, which are given once.
  expect(keys.filter((key) => !isGiven(key.replace(/^actions\.write\./, "devices.")))).toEqual([]);
});
