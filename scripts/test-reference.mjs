// Runs the reference cases of the systems named as arguments, or of all.
import path from "node:path";
import { runTool } from "./run.mjs";
import { build } from "./setup.mjs";

const env = { ...process.env };
env.STATBOOST_SYSTEMS = process.argv.slice(2).join(",");
if (env.STATBOOST_CASES) {
  env.STATBOOST_CASES = path.resolve(env.INIT_CWD ?? ".", env.STATBOOST_CASES);
}
build();
runTool("vitest", "vitest", ["run", "--project", "library", "test/reference/reference.test.ts"], {
  env,
});
