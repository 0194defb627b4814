// Turns zod's issues into messages for a person editing a YAML file.
import { z } from "zod";
import { quote } from "../common/failure.ts";

/** Stands in for `${NAME}` when NAME is not set. It is an error only in a setting that the command uses. */
export class UnsetVariable {
  readonly name: string;

  constructor(name: string) {
    this.name = name;
  }
}

export interface SchemaError {
  path: PropertyKey[];
  cause: string;
  remedy: string;
}

const SHAPES: Record<string, string> = {
  object: "keys with values, indented beneath it",
  record: "keys with values, indented beneath it",
  array: "a list, as in [a, b] or one `- item` a line",
};

export function schemaErrorsOf(issues: readonly z.core.$ZodIssue[], schema: z.ZodType): SchemaError[] {
  return issues.flatMap((issue): SchemaError[] => {
    if (issue.code !== "unrecognized_keys") return [{ path: issue.path, ...explainIssue(issue) }];
    const keys = keysAt(schema, issue.path);
    const remedy =
      keys.length > 0 ? `Remove it, or use one of: ${keys.join(", ")}` : "Remove it or correct its spelling";
    return issue.keys.map((key) => ({ path: [...issue.path, key], cause: "unknown key", remedy }));
  });
}

function explainIssue(issue: z.core.$ZodIssue): Omit<SchemaError, "path"> {
  if (issue.input instanceof UnsetVariable) {
    return {
      cause: `the environment variable ${issue.input.name} is not set`,
      remedy: "Set it, or write the value here",
    };
  }
  switch (issue.code) {
    case "custom":
      return { cause: issue.message, remedy: String(issue.params?.remedy ?? "Correct it") };
    case "invalid_type":
      if (issue.input === undefined) return { cause: "this setting is missing", remedy: "Add it" };
      return { cause: "this has the wrong shape", remedy: `Give ${SHAPES[issue.expected] ?? "a single value"}` };
    case "invalid_value":
      return {
        cause: typeof issue.input === "string" ? `${quote(issue.input)} is not a choice here` : "this needs a choice",
        remedy: `Use one of: ${issue.values.map(String).join(", ")}`,
      };
    default:
      return { cause: issue.message, remedy: "Correct it" };
  }
}

function keysAt(schema: z.core.$ZodType | undefined, path: PropertyKey[]): string[] {
  const [key, ...rest] = path;
  if (schema instanceof z.ZodObject) {
    return key === undefined ? Object.keys(schema.shape) : keysAt(schema.shape[String(key)], rest);
  }
  if (schema instanceof z.ZodArray) return keysAt(schema.element, rest);
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, rest);
  if (schema instanceof z.ZodPipe) return keysAt(schema.in, path);
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault || schema instanceof z.ZodPrefault) {
    return keysAt(schema.unwrap(), path);
  }
  return [];
}
