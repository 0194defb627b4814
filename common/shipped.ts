import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

// This file runs from common/ under test and from dist/common/ when built.
const parent = dirname(dirname(fileURLToPath(import.meta.url)));
const root = existsSync(join(parent, "package.json")) ? parent : dirname(parent);

/** The path of something that ships in the package, such as `shipped("config/tariffs")`. */
export function shipped(...parts: string[]): string {
  return join(root, ...parts);
}

export function packageVersion(): string {
  const { version }: { version: string } = JSON.parse(readFileSync(shipped("package.json"), "utf8"));
  return version;
}
