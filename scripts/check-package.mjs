// Uses the package as its users get it: from the packed tarball with scripts off, and from a git URL.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { host } from "./binaries.mjs";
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

build();
const tarball = pack();
runTool("publint", "publint", ["run", tarball, "--strict"]);
runTool("@arethetypeswrong/cli", "attw", [tarball, "--profile", "node16", "--no-emoji"]);
if (process.platform === "linux") checkSymbolVersions(path.join(root, "prebuilds", host));

const fromTarball = projectWith(["--ignore-scripts", tarball]);
use(fromTarball);
checkMissingBinary(fromTarball);
use(projectWith([`git+${pathToFileURL(root)}`]));
console.log("The package works from its tarball and from a git URL.");
