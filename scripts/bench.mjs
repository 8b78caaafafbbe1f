import { run } from "./run.mjs";
import { build, buildPrograms } from "./setup.mjs";

build();
buildPrograms();
run(process.execPath, ["build/programs/bench/run.mjs", ...process.argv.slice(2)]);
