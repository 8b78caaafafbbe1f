import { execFile } from "node:child_process";
import path from "node:path";
import { promisify } from "node:util";

/** Runs a script in a process of its own, with `statboost` defined and no engine forced. */
export function inProcess(
  script: string,
  { flags = [] as string[], env = {}, cwd = path.resolve(import.meta.dirname, "../..") } = {},
): Promise<{ stdout: string; stderr: string }> {
  const program = `const statboost = require("statboost"); (async () => { ${script} })();`;
  return promisify(execFile)(process.execPath, [...flags, "-e", program], {
    cwd,
    env: { ...process.env, STATBOOST_ENGINE: "", ...env },
  });
}
