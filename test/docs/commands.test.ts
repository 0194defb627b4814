import { describe, expect, onTestFinished, test, vi } from "vitest";
import { missing } from "../support/processes.ts";
import { blocksIn, pages, readPage } from "./pages.ts";
import { callsIn, newProgram, parseOnly } from "./program.ts";
import { follow } from "./reader.ts";
import { NOW_MS } from "./site.ts";

const withCommands = pages.filter((page) => blocksIn("sh", [page]).some(({ text }) => callsIn(text).length > 0));

async function misspelt(page) {
  const faults = [];
  for (const { text, place } of blocksIn("sh", [page])) {
    for (const { words } of callsIn(text))
      await parseOnly(words).catch((error) => faults.push(`${place}: ${error.message}`));
  }
  return faults;
}

/** Prose may leave out arguments, so only its command and flags are looked up. */
function isKnown(words) {
  let command = newProgram();
  const flags = ["--help", ...command.options.map((option) => option.long)];
  for (const word of words) {
    const inner = command.commands.find((known) => known.name() === word);
    if (!inner && !command.parent && /^[a-z]/.test(word)) return false;
    if (!inner) break;
    command = inner;
    flags.push(...[inner, ...inner.commands].flatMap(({ options }) => options.map((option) => option.long)));
  }
  return words.every((word) => !word.startsWith("--") || flags.includes(word.split("=")[0]));
}

function inApril2026() {
  vi.useFakeTimers({ now: NOW_MS, toFake: ["Date"], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
}

test.each(withCommands)("the commands in $name have real names, flags and arguments", async (page) => {
  expect(await misspelt(page)).toEqual([]);
});

test.each(pages)("the commands that the prose of $name names exist", ({ spans }) => {
  const named = spans.filter((span) => span.startsWith("linemeter "));
  expect(named.filter((span) => !isKnown(span.split(/\s+/).slice(1)))).toEqual([]);
});

// The site's mail server needs a certificate.
describe.skipIf(missing("openssl"))("on a small site", () => {
  test.each(withCommands)("the commands in $name succeed in turn", async (page) => {
    inApril2026();
    expect(await follow(page)).toEqual([]);
  });

  test("a wrong example is caught, however it is written", async () => {
    const lines = [
      "linemeter usage --isp acme  # right",
      "linemeter usage --colour | head",
      "TOKEN=$(linemeter token create \\\n  --name east)",
      "sudo -u linemeter linemeter backup",
      "docker compose exec linemeter linemeter statsu",
      "npx linemeter usage --isp nobody",
    ];
    const page = readPage("page.md", ["```sh", ...lines, "```"].join("\n"));
    expect(await misspelt(page)).toEqual(
      [/--colour/, /--role/, /'target'/, /statsu/].map((cause) => expect.stringMatching(cause)),
    );
    inApril2026();
    expect((await follow(page)).at(-1)).toMatch(/page.md:1: linemeter usage --isp nobody/);
  });
});
