// The README and the manual, as the parts that can be checked.
import { readdirSync, readFileSync } from "node:fs";
import GithubSlugger from "github-slugger";
import { marked } from "marked";
import { shipped } from "../../common/shipped.ts";

const wordsOf = (token) => (token.tokens ? token.tokens.map(wordsOf).join("") : token.text);

export function readPage(name, text = readFileSync(shipped(name), "utf8")) {
  const tokens = [];
  // It returns what the callback does, which is never a promise.
  void marked.walkTokens(marked.lexer(text), (token) => void tokens.push(token));
  const ofType = (...types) => tokens.filter((token) => types.includes(token.type));
  const slugger = new GithubSlugger();
  return {
    name,
    text,
    /** A fence of "```csv lines" has the language csv and the kind lines. */
    blocks: ofType("code").map((block) => {
      const [language, kind] = (block.lang ?? "").split(/\s+/);
      const line = text.slice(0, Math.max(0, text.indexOf(block.raw))).split("\n").length;
      return { language, kind, text: block.text, place: `${name}:${line}` };
    }),
    spans: ofType("codespan").map((span) => span.text),
    links: ofType("link", "image").map((link) => link.href),
    anchors: ofType("heading").map((heading) => slugger.slug(wordsOf(heading))),
  };
}

const manual = readdirSync(shipped("docs"), { recursive: true }).filter((name) => name.endsWith(".md"));

export const pages = ["README.md", ...manual.map((name) => `docs/${name}`)].map((name) => readPage(name));

export function blocksIn(language, within = pages) {
  return within.flatMap((page) => page.blocks).filter((block) => block.language === language);
}
