import { runTool } from "./run.mjs";
import { build, buildPrograms } from "./setup.mjs";

const args = process.argv.slice(2);
build();
buildPrograms();
runTool("vitest", "vitest", [
  "run",
  ...(args.includes("--project") ? [] : ["--project", "library"]),
  ...args,
]);
