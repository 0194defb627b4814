// The Mustache templates of an e-mail: the shipped ones, or the operator's own.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Mustache, { type TemplateSpans } from "mustache";
import { Failure, messageOf, type Problem, quote, reasonOf } from "../../common/failure.ts";
import { shipped } from "../../common/shipped.ts";
import { readText } from "../../common/text-file.ts";
import { pathFrom } from "../../config/settings.ts";
import type { NoticeSite } from "./audience.ts";
import { oneLine } from "./notice.ts";
import { sampleNotices } from "./samples.ts";
import { DigestSummary, type DigestView } from "./summary.ts";

const PARTS = ["subject", "text", "html"] as const;
const MAX_TEMPLATE_BYTES = 200_000;
const MAX_SUBJECT_LENGTH = 200;
const MAX_SECTION_DEPTH = 8;

type Part = (typeof PARTS)[number];
export type Templates = Record<Part, string>;

export function shippedTemplates(): Templates {
  const read = (part: Part) => readFileSync(shipped("config/templates", `${part}.mustache`), "utf8");
  return { subject: read("subject"), text: read("text"), html: read("html") };
}

/** The variables that a template may use at the top level, and inside each list. */
function namesOf(site: NoticeSite): { top: string[]; within: Map<string, string[]> } {
  const summary = new DigestSummary();
  summary.add(sampleNotices("sample", 0));
  const view = Object.entries(summary.view(site, "sample", 0));
  const lists = view.flatMap(([name, value]) => (Array.isArray(value) ? [{ name, item: value[0] ?? {} }] : []));
  return { top: view.map(([name]) => name), within: new Map(lists.map(({ name, item }) => [name, Object.keys(item)])) };
}

/** Validates a template. Mustache prints nothing for a misspelt variable, so an ISP would silently miss a figure. */
function templateProblems(site: NoticeSite, part: Part, file: string, template: string): Problem[] {
  const { top, within } = namesOf(site);
  function* walk(spans: TemplateSpans, known: string[], depth: number): Generator<Problem> {
    for (const [type, name, offset, , inner] of spans) {
      if (type === "text" || type === "!" || type === "=") continue;
      const place = `${file}:${template.slice(0, offset).split("\n").length}`;
      if (type === ">") yield { place, cause: "a template cannot include another", remedy: "Write it out" };
      else if (!known.includes(name) && name !== ".") {
        yield { place, cause: `there is no ${quote(name)} here`, remedy: `Use one of ${known.join(", ")}` };
      } else if (type === "&" && part === "html") {
        yield { place, cause: `${quote(name)} would be read as HTML`, remedy: `Write {{${name}}}, with two braces` };
      } else if (depth > MAX_SECTION_DEPTH) {
        yield { place, cause: `sections nest more than ${MAX_SECTION_DEPTH} deep`, remedy: "Flatten them" };
      } else if (Array.isArray(inner)) {
        yield* walk(inner, [...new Set([...((type === "#" && within.get(name)) || []), ...known])], depth + 1);
      }
    }
  }
  try {
    return [...walk(Mustache.parse(template), top, 0)];
  } catch (error) {
    const cause = `this is not a valid template (${messageOf(error).slice(0, 200)})`;
    return [{ place: file, cause, remedy: "Close each {{ with }}, and each {{#name}} with {{/name}}" }];
  }
}

function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    const remedy =
      "Name a folder that this user may read in notices.templates, or make one with `linemeter notices templates`";
    throw new Failure({ place: folder, cause: reasonOf(error), remedy });
  }
}

/**
 * Each file in the operator's folder replaces the shipped template of that name. Throws `Failure` if any is invalid.
 */
export function loadTemplates(site: NoticeSite): Templates {
  const templates = shippedTemplates();
  const named = site.settings.notices.templates;
  if (named === undefined) return templates;
  const folder = pathFrom(site.settings, named);
  const problems = filesIn(folder)
    .filter((name) => /^[^.].*\.mustache(\.txt)?$/i.test(name))
    .flatMap((name): Problem[] => {
      const [file, part] = [join(folder, name), PARTS.find((each) => name === `${each}.mustache`)];
      const remedy = `Name it ${PARTS.map((each) => `${each}.mustache`).join(" or ")}`;
      if (!part) return [{ place: file, cause: "no template has this name", remedy }];
      templates[part] = readText(file, MAX_TEMPLATE_BYTES);
      return templateProblems(site, part, file, templates[part]);
    });
  if (problems.length > 0) throw new Failure(problems);
  return templates;
}

export function renderTemplates(templates: Templates, view: DigestView): Record<Part, string> {
  const plain = (template: string) => Mustache.render(template, view, {}, { escape: String });
  const subject = [...oneLine(plain(templates.subject)).trim()].slice(0, MAX_SUBJECT_LENGTH).join("");
  return { subject, text: plain(templates.text), html: Mustache.render(templates.html, view) };
}
