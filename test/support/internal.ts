import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";

const require = createRequire(import.meta.url);
const parts = path.resolve(import.meta.dirname, "../../dist/parts");

/** The exports of a module of lib/ in the built package, for what the public API does not reach. */
export function internal(module: string) {
  const all = fs.readdirSync(parts).map((file) => require(path.join(parts, file)));
  return all.find((part) => module in part)[module]();
}
