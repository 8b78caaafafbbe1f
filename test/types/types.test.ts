import { spawnSync } from "node:child_process";
import path from "node:path";
import { expect, test } from "vitest";

test("the compiler refuses a misspelt column, and no name that may be right", () => {
  const compiler = path.join(import.meta.dirname, "../../node_modules/typescript/bin/tsc");
  const { stdout, status } = spawnSync(process.execPath, [compiler, "-p", import.meta.dirname]);
  expect({ status, errors: String(stdout) }).toEqual({ status: 0, errors: "" });
});
