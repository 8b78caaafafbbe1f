// Runs the reference cases and the tests of jobs on WebAssembly. With `--project library` and no
// file, it runs the whole suite there.
import { runTool } from "./run.mjs";
import { build, buildPrograms } from "./setup.mjs";
import { prebuildWasm } from "./wasm.mjs";

const args = process.argv.slice(2);
build();
buildPrograms();
prebuildWasm();
runTool(
  "vitest",
  "vitest",
  ["run", ...(args.includes("--project") ? [] : ["--project", "wasm"]), ...args],
  { env: { ...process.env, STATBOOST_ENGINE: "wasm" } },
);
