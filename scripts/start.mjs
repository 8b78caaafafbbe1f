import path from "node:path";
import { root, run } from "./run.mjs";
import { build, buildPrograms } from "./setup.mjs";

const args = process.argv.slice(2);
build();
if (args.length > 0) {
  // npm runs scripts in the project's folder, but file names are meant from where it was called.
  const cwd = process.env.INIT_CWD ?? process.cwd();
  run(process.execPath, [path.join(root, "dist/cli/main.js"), ...args], { cwd });
} else {
  buildPrograms();
  run(process.execPath, ["build/programs/examples/bodyfat.mjs"]);
}
