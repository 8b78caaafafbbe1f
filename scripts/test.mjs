import { runTool } from "./run.mjs";
import { build } from "./setup.mjs";

build();
runTool("vitest", "vitest", ["run", ...process.argv.slice(2)]);
