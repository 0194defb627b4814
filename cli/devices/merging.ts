// Puts a spreadsheet's devices into the text of a settings file, and keeps its comments and its other keys.
import { type Document, isMap, isNode, isScalar, isSeq, parseDocument, YAMLMap, YAMLSeq } from "yaml";
import { z } from "zod";
import { pollingSections } from "../../agent/polling/settings.ts";
import { loadCatalog } from "../../agent/profiles/catalog.ts";
import type { Faults } from "../../collector/imports/faults.ts";
import { Failure } from "../../common/failure.ts";
import { commonSections } from "../../config/settings.ts";
import { readYaml } from "../../config/yaml.ts";
import { withPlainSpaces } from "../../config/yaml-syntax.ts";
import type { DeviceRow } from "./sheet.ts";

type Written = Record<string, string | Record<string, string> | undefined>;

export interface DeviceChange {
  id: string;
  outcome: "added" | "changed" | "unchanged";
  /** The columns that differ from the settings. Their values may be secrets. */
  columns: string[];
}

export interface Merged {
  text: string;
  changes: DeviceChange[];
  /** The devices in the settings that the spreadsheet lacks. They stay. */
  missing: string[];
}

const parse = (text: string): Document => parseDocument(withPlainSpaces(text), { schema: "failsafe", merge: true });

/** Where `devices:` and its list stand in the text. Undefined unless that key begins a line. */
function rangeOfList(text: string): [start: number, end: number] | undefined {
  const { contents } = parse(text);
  const { key, value } =
    (isMap(contents) && contents.items.find(({ key }) => isScalar(key) && key.value === "devices")) || {};
  const [start, end] = [isNode(key) && key.range?.[0], isNode(value) && value.range?.[1]];
  if (typeof start !== "number" || !end || !/(^|\n)$/.test(text.slice(0, start))) return undefined;
  return [start, text.slice(0, end).trimEnd().length];
}

/** Writing a whole document out moves some of its comments, so only the list is taken from it, where that is possible. */
function withListFrom(rewritten: string, original: string): string {
  const [from, to] = [rangeOfList(rewritten), rangeOfList(original)];
  if (!from || !to) return rewritten;
  const list = rewritten.slice(...from).replaceAll("\n", original.includes("\r\n") ? "\r\n" : "\n");
  return original.slice(0, to[0]) + list + original.slice(to[1]);
}

function deviceList(document: Document, file: string): YAMLSeq {
  const node = document.get("devices", true);
  if (isSeq(node) && node.items.every(isMap)) return Object.assign(node, { flow: node.flow && node.items.length > 0 });
  if (node !== undefined && !(isScalar(node) && !node.value)) {
    throw new Failure({
      place: file,
      cause: "devices is not a plain list, so it cannot be added to",
      remedy: "Write each device out",
    });
  }
  const list = new YAMLSeq();
  document.set("devices", list);
  return list;
}

/** Returns the columns that changed. An empty cell leaves its key as it is. */
function setValues(document: Document, item: YAMLMap, written: Written, { values }: DeviceRow): string[] {
  return Object.entries(values).flatMap(([column, value]) => {
    const [, key = column, inner] = /^(auth|privacy)_(.*)/.exec(column) ?? [];
    const before = written[key];
    const group = typeof before === "object" ? before : {};
    if ((inner ? group[inner] : before) === value) return [];
    written[key] = inner ? { ...group, [inner]: value } : value;
    item.set(key, document.createNode(written[key]));
    return column;
  });
}

/** Throws unless the result is valid. A problem with a device is reported at its row of the spreadsheet. */
export function mergeDevices(file: string, original: string, rows: DeviceRow[], faults: Faults): Merged {
  const document = parse(original);
  const list = deviceList(document, file);
  const written: Written[] = document.toJS({ maxAliasCount: 10_000 }).devices;
  const places = new Map(written.map(({ id }, at) => [String(id), at]));
  const rowAt = new Map<number, DeviceRow>();
  const changes = rows.map((row): DeviceChange => {
    const known = places.get(row.id);
    const at = known ?? list.items.push(new YAMLMap()) - 1;
    rowAt.set(at, row);
    const columns = setValues(document, list.items[at] as YAMLMap, { ...written[at] }, row);
    return {
      id: row.id,
      outcome: known === undefined ? "added" : columns.length > 0 ? "changed" : "unchanged",
      columns,
    };
  });
  const text = withListFrom(document.toString({ lineWidth: 0 }), original);
  check(file, text, rowAt, faults);
  return { text, changes, missing: [...places].filter(([, at]) => !rowAt.has(at)).map(([id]) => id) };
}

function check(file: string, text: string, rowAt: Map<number, DeviceRow>, faults: Faults): void {
  try {
    const settings = readYaml(file, z.object({ ...commonSections, ...pollingSections }), {
      variables: process.env,
      text,
    });
    const catalog = loadCatalog({ ...settings, file });
    for (const [at, { profile = [] }] of settings.devices.entries()) {
      for (const name of profile) catalog.find(name, `${file}: devices[${at}].profile`);
    }
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    for (const problem of error.problems) {
      const [, at, key = ""] = /: devices\[(\d+)\]\.?([\w.]*)/.exec(problem.place ?? "") ?? [];
      const row = rowAt.get(Number(at));
      if (!row) throw new Failure(problem);
      faults.add(row.at, { ...problem, place: key.replace(".", "_") });
    }
  }
  faults.throwIfAny();
}
