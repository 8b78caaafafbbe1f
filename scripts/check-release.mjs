// Inspects every native binary, and runs the reference cases against the packed tarball on every
// platform that can be had from linux-x64: those named as arguments, or all. docs/installing.md lists
// the tools it needs.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { prebuild } from "./binaries.mjs";
import { checkHosts, slowHosts } from "./hosts.mjs";
import { inspect } from "./inspect.mjs";
import { pack, projectWith } from "./installed.mjs";
import { platforms } from "./platforms.mjs";
import { root, runTool } from "./run.mjs";
import { build } from "./setup.mjs";

const named = process.argv.slice(2);
const chosen = Object.entries(platforms).filter(
  ([name]) => named.length === 0 || named.includes(name),
);
if (chosen.length < named.length)
  throw new Error(`Choose from ${Object.keys(platforms).join(", ")}.`);

build();
for (const target of new Set(chosen.map(([, platform]) => platform.target))) {
  prebuild(target);
  inspect(target);
}
const tarball = pack();
const cwd = projectWith(["--ignore-scripts", tarball]);
runTool("vite", "vite", [
  "build",
  "--config",
  "test/reference/standalone.config.mts",
  "--outDir",
  cwd,
]);
fs.cpSync(
  process.env.STATBOOST_CASES ?? path.join(root, "test/reference/cases"),
  path.join(cwd, "cases"),
  { recursive: true },
);
delete process.env.STATBOOST_CASES;

for (const [name, { runtime }] of chosen) {
  if (!runtime) {
    console.log(`== ${name}: not run, as nothing here can run it`);
    continue;
  }
  const { command, env } = runtime();
  // Under Wine, Node can write to a file but not to a pipe.
  const log = path.join(cwd, `${name}.log`);
  const output = fs.openSync(log, "w");
  const { status } = spawnSync(String(command[0]), [...command.slice(1), "standalone.mjs"], {
    cwd,
    // WebAssembly must not stand in for a binary that does not load.
    env: { ...process.env, STATBOOST_ENGINE: "native", ...env },
    stdio: ["ignore", output, output],
  });
  console.log(`== ${name}: ${status === 0 ? "passed" : "FAILED"}\n${fs.readFileSync(log, "utf8")}`);
  if (status !== 0) process.exitCode = 1;
}
if (named.length === 0) await checkHosts(tarball, slowHosts);
