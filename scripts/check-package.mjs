// Uses the package as its users get it: from the packed tarball with scripts off, and from a git URL.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { host } from "./binaries.mjs";
import { checkHosts, hosts, slowHosts } from "./hosts.mjs";
import { pack, projectWith } from "./installed.mjs";
import { root, run, runTool } from "./run.mjs";
import { build } from "./setup.mjs";

/** The newest symbol versions that the Linux binaries may need; docs/installing.md states them. */
const floors = { GLIBC: "2.34", GLIBCXX: "3.4.29" };

/** @param {string} cwd a project that has the package installed */
function use(cwd) {
  fs.cpSync(path.join(root, "test/package"), cwd, { recursive: true });
  fs.copyFileSync(path.join(root, "examples/bodyfat.csv"), path.join(cwd, "bodyfat.csv"));
  const statboost = path.join(cwd, "node_modules/.bin/statboost");
  run(
    statboost,
    ["fit", "bodyfat.csv", "--formula", "DEXfat ~ age + hipcirc", "--out", "model.json"],
    { cwd },
  );
  const predictions = execFileSync(statboost, ["predict", "model.json", "bodyfat.csv"], { cwd });
  assert.equal(String(predictions).trim().split("\n").length, 72);
  runTool("typescript", "tsc", ["--typeRoots", path.join(root, "node_modules/@types")], { cwd });
  for (const program of ["module.mjs", "common.cjs"]) run(process.execPath, [program], { cwd });
}

/** @param {string} folder */
function checkSymbolVersions(folder) {
  const binaries = fs.readdirSync(folder).map((file) => path.join(folder, file));
  const symbols = String(execFileSync("objdump", ["-T", ...binaries]));
  for (const [library, floor] of Object.entries(floors)) {
    for (const [, version = ""] of symbols.matchAll(new RegExp(`${library}_([\\d.]+)`, "g"))) {
      assert(
        version.localeCompare(floor, "en", { numeric: true }) <= 0,
        `It needs ${library} ${version}.`,
      );
    }
  }
}

/** @param {string} cwd */
function checkMissingBinary(cwd) {
  fs.rmSync(path.join(cwd, "node_modules/statboost/prebuilds"), { recursive: true });
  const script =
    'require("statboost").glmboost("y ~ x", { x: [1, 2], y: [3, 4] }).catch((error) => console.log(error.code, error.message))';
  assert.match(
    String(execFileSync(process.execPath, ["-e", script], { cwd })),
    new RegExp(`NO_ADDON .*${host}.*Build`),
  );
}

/** @param {string} cwd */
function checkDependencies(cwd) {
  const lock = JSON.parse(fs.readFileSync(path.join(cwd, "package-lock.json"), "utf8"));
  const folders = Object.keys(lock.packages).filter((name) => name && !name.endsWith("/statboost"));
  const sizes = folders.flatMap((folder) =>
    fs
      .readdirSync(path.join(cwd, folder), { recursive: true, encoding: "utf8" })
      .map((file) => fs.statSync(path.join(cwd, folder, file)))
      .map((entry) => (entry.isFile() ? entry.size : 0)),
  );
  const megabytes = sizes.reduce((sum, size) => sum + size, 0) / 1e6;
  const words = `Its dependencies are ${folders.length} packages of ${megabytes.toFixed(1)} MB.`;
  assert(folders.length < 25 && megabytes < 10, words);
  console.log(words);
}

build();
const tarball = pack();
runTool("publint", "publint", ["run", tarball, "--strict"]);
for (const entries of [
  ["--profile", "node16", "--exclude-entrypoints", "web"],
  ["--profile", "esm-only", "--entrypoints", "web"],
])
  runTool("@arethetypeswrong/cli", "attw", [tarball, "--no-emoji", ...entries]);
if (process.platform === "linux") checkSymbolVersions(path.join(root, "prebuilds", host));

const fromTarball = projectWith(["--ignore-scripts", tarball]);
checkDependencies(fromTarball);
use(fromTarball);
run(process.execPath, ["web.mjs"], { cwd: fromTarball });
checkMissingBinary(fromTarball);
use(projectWith([`git+${pathToFileURL(root)}`]));
const quickHosts = Object.keys(hosts).filter((name) => !slowHosts.includes(name));
if (host === "linux-x64") await checkHosts(tarball, quickHosts);
console.log("The package works from its tarball and from a git URL.");
