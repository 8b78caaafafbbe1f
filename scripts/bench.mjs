import fs from "node:fs";
import path from "node:path";
import { root, run } from "./run.mjs";
import { build, buildPrograms } from "./setup.mjs";
import { prebuildWasm } from "./wasm.mjs";

build();
buildPrograms();
// Kept up to date where it has been built, since the first build fetches a toolchain.
if (fs.existsSync(path.join(root, "build-wasm32"))) prebuildWasm();
run(process.execPath, ["build/programs/bench/run.mjs", ...process.argv.slice(2)]);
