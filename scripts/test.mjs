import { runTool } from "./run.mjs";
import { build, buildPrograms } from "./setup.mjs";

const [major = 0, minor = 0] = process.versions.node.split(".").map(Number);
if (major < 22 ? major !== 20 || minor < 19 : major === 22 && minor < 12) {
  console.error(`The test runner needs Node 20.19, or 22.12 or later; this is ${process.version}.`);
  process.exit(1);
}

const args = process.argv.slice(2);
build();
buildPrograms();
runTool("vitest", "vitest", [
  "run",
  ...(args.includes("--project") ? [] : ["--project", "library"]),
  ...args,
]);
