import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from "yaml";
import type { z } from "zod";
import { Failure, type Problem } from "../common/failure.ts";
import { readText } from "../common/text-file.ts";
import { type SchemaError, schemaErrorsOf, UnsetVariable } from "./schema-errors.ts";
import { explainSyntaxError, firstInCurlyQuotes, withPlainSpaces } from "./yaml-syntax.ts";

export const MAX_YAML_BYTES = 8_000_000;
const MAX_DEPTH = 32;

interface YamlOptions {
  /** The values for `${NAME}`. If omitted, such text is left unchanged. */
  variables?: NodeJS.ProcessEnv;
  /** Every key that the file may hold, when `schema` reads only part of it. */
  known?: z.ZodType;
  /** The remedy to show when the file is missing. */
  ifMissing?: string;
  /** Text to check in place of the file's own, before it is saved there. */
  text?: string;
}

/** Reads and validates a YAML file. All of its problems are reported at once, each with its line. */
export function readYaml<Schema extends z.ZodType>(
  file: string,
  schema: Schema,
  options: YamlOptions = {},
): z.output<Schema> {
  const lines = new LineCounter();
  const document = parse(
    file,
    withPlainSpaces(options.text ?? readText(file, MAX_YAML_BYTES, options.ifMissing)),
    lines,
  );
  const data = fill(toData(file, document), options.variables, file, 0) ?? {};
  const result = schema.safeParse(data, { reportInput: true });
  const schemaErrors = schemaErrorsOf(result.error?.issues ?? [], schema);
  if (options.known) {
    const issues = options.known.safeParse(data).error?.issues ?? [];
    const unknown = issues.filter((issue) => issue.code === "unrecognized_keys");
    schemaErrors.unshift(...schemaErrorsOf(unknown, options.known));
  }
  if (result.success && schemaErrors.length === 0) return result.data;
  throw new Failure(locate(schemaErrors, file, document, lines));
}

function parse(file: string, text: string, lineCounter: LineCounter): Document {
  // The parser recurses, so deep nesting is refused before it starts.
  if (/(?:[[{]\s*){33}/.test(text)) throw tooDeep(file);
  // Pretty errors would quote the line, which may hold a secret.
  const document = parseDocument(text, { schema: "failsafe", merge: true, prettyErrors: false, lineCounter });
  // The parser only warns about an unknown tag and drops it, so `!secret` would be read as empty. Treat that as an
  // error.
  const error = document.errors[0] ?? document.warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
  if (error) {
    const { line } = lineCounter.linePos(error.pos[0]);
    throw new Failure({ place: `${file}:${line}`, ...explainSyntaxError(error, text.split("\n")[line - 1] ?? "") });
  }
  const curled = firstInCurlyQuotes(document);
  if (!curled) return document;
  throw new Failure({
    place: `${file}:${lineCounter.linePos(curled.range?.[0] ?? 0).line}`,
    cause: "this is in curly quotes, which would become part of it",
    remedy: "Retype them as straight quotes",
  });
}

function toData(file: string, document: Document): unknown {
  try {
    return document.toJS({ maxAliasCount: 10_000 });
  } catch {
    throw new Failure({
      place: file,
      cause: "an alias (*name) has no anchor, or aliases expand too far",
      remedy: "Quote a value that begins with *, or write the values out",
    });
  }
}

function tooDeep(file: string): Failure {
  return new Failure({
    place: file,
    cause: `it nests more than ${MAX_DEPTH} deep`,
    remedy: "Check its brackets and aliases",
  });
}

/** Fills variables after parsing, so that a value can never change the file's structure. Empty keys count as absent. */
function fill(value: unknown, variables: NodeJS.ProcessEnv | undefined, file: string, depth: number): unknown {
  if (depth > MAX_DEPTH) throw tooDeep(file);
  if (value === "" || value === null) return undefined;
  if (typeof value === "string") return variables ? substitute(value, variables) : value;
  if (Array.isArray(value)) return value.map((item) => fill(item, variables, file, depth + 1));
  if (typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, fill(item, variables, file, depth + 1)]));
}

function substitute(text: string, variables: NodeJS.ProcessEnv): string | UnsetVariable {
  let unset: UnsetVariable | undefined;
  const filled = text.replace(/\$(\$?)\{(\w+)\}/g, (whole, escaped: string, name: string) => {
    if (escaped) return whole.slice(1);
    if (!variables[name]) unset ??= new UnsetVariable(name);
    return variables[name] ?? "";
  });
  return unset ?? filled;
}

function locate(schemaErrors: SchemaError[], file: string, document: Document, lines: LineCounter): Problem[] {
  const byText = new Map<string, Problem & { line: number }>();
  for (const { path, cause, remedy } of schemaErrors) {
    const line = Math.max(1, lines.linePos(offsetOf(document.contents, path)).line);
    const name = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
    const place = `${file}:${line}${name ? `: ${name.replace(/^\./, "")}` : ""}`;
    if (!byText.has(place + cause)) byText.set(place + cause, { line, place, cause, remedy });
  }
  return [...byText.values()].sort((a, b) => a.line - b.line).map(({ line: _, ...rest }) => rest);
}

/** Where the deepest part of `path` that exists begins. */
function offsetOf(root: unknown, path: PropertyKey[]): number {
  let [node, offset] = [root, 0];
  for (const key of path) {
    const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && item.key.value === key) : undefined;
    const marker = isSeq(node) ? node.items[Number(key)] : pair?.key;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
    node = pair ? pair.value : marker;
  }
  return offset;
}
