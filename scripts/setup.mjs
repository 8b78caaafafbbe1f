// Brings a checkout up to date. It must run before any dependency is installed, so it is plain
// JavaScript, typed by comments. All it prints goes to stderr, which leaves stdout to the program.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { root, run, runTool } from "./run.mjs";

/** @type {import("node:child_process").SpawnSyncOptions} */
export const toStderr = { stdio: ["ignore", 2, 2] };

/**
 * @param {string} entry a file or folder of the project
 * @returns {string[]}
 */
function filesIn(entry) {
  const stats = fs.statSync(path.join(root, entry), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [entry] : [];
  const names = fs.readdirSync(path.join(root, entry)).sort();
  return names.flatMap((name) => filesIn(path.join(entry, name)));
}

/**
 * Runs `make` unless `product` exists and was made from inputs with the same content.
 * @param {{ product: string, inputs: string[], settings?: string }} step
 * @param {() => void} make
 */
export function whenStale({ product, inputs, settings = "" }, make) {
  const hash = createHash("sha256").update(settings);
  for (const file of inputs.flatMap(filesIn)) {
    hash.update(file).update(fs.readFileSync(path.join(root, file)));
  }
  const digest = hash.digest("hex");
  const stamp = path.join(root, ".deps", "stamps", product.replaceAll("/", "-"));
  const fresh = fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === digest;
  if (fresh && fs.existsSync(path.join(root, product))) return;
  fs.rmSync(stamp, { force: true });
  make();
  fs.mkdirSync(path.dirname(stamp), { recursive: true });
  fs.writeFileSync(stamp, digest);
}

export function installDependencies() {
  whenStale({ product: "node_modules/cmake-js", inputs: ["package-lock.json"] }, () => {
    const args = ["ci", "--include=dev", "--ignore-scripts"];
    run("npm", args, { ...toStderr, shell: process.platform === "win32" });
  });
}

/** Unpacks Debian's Eigen into .deps, which needs no root. Without apt, CMake fetches it. */
export function fetchEigen() {
  const deps = path.join(root, ".deps");
  const prefixes = [path.join(deps, "usr"), "/usr", "/usr/local", "/opt/homebrew"];
  const present = prefixes.some((prefix) => fs.existsSync(path.join(prefix, "include/eigen3")));
  if (present || process.env.Eigen3_DIR || process.env.STATBOOST_EIGEN_URL) return;
  if (spawnSync("apt-get", ["--version"]).error) return;
  const work = path.join(deps, "apt");
  fs.mkdirSync(path.join(work, "lists/partial"), { recursive: true });
  const own = ["-qq", "-o", `Dir::State::Lists=${work}/lists`, "-o", `Dir::Cache=${work}`];
  run("apt-get", [...own, "update"], { ...toStderr, cwd: work });
  run("apt-get", [...own, "download", "libeigen3-dev"], { ...toStderr, cwd: work });
  const archives = fs.readdirSync(work).filter((name) => name.endsWith(".deb"));
  for (const archive of archives) run("dpkg", ["-x", archive, deps], { ...toStderr, cwd: work });
  fs.rmSync(work, { recursive: true });
}

/**
 * Builds the addon and returns the folder it is in.
 * @param {string} [folder] where to build
 * @param {string[]} [definitions] for CMake, as NAME=value
 */
export function buildNative(folder = "build", definitions = []) {
  const all = [`STATBOOST_WERROR=${process.env.CI ? "ON" : "OFF"}`, ...definitions];
  const step = {
    product: `${folder}/Release/statboost.node`,
    inputs: ["CMakeLists.txt", "cmake", "native"],
    settings: all.join(),
  };
  whenStale(step, () => {
    fetchEigen();
    const jobs = String(os.availableParallelism());
    const options = ["--out", folder, "--log-level", "warn", "--parallel", jobs];
    options.push(...all.map((definition) => `--CD${definition}`));
    runTool("cmake-js", "cmake-js", ["configure", ...options], toStderr);
    runTool("cmake-js", "cmake-js", ["build", ...options], toStderr);
  });
  return path.join(root, folder, "Release");
}

/** They are bundled anew only when a dependency changes. */
function copyVendored() {
  const inputs = ["package-lock.json", "scripts/vendor.mjs"];
  whenStale({ product: ".deps/vendor", inputs }, () =>
    run(process.execPath, ["scripts/vendor.mjs"], toStderr),
  );
  fs.cpSync(path.join(root, ".deps/vendor"), path.join(root, "dist/vendor"), { recursive: true });
}

export function buildLibrary() {
  const inputs = [
    "lib",
    "binding.d.ts",
    "tsconfig.json",
    "package.json",
    "package-lock.json",
    "scripts/bundle.mjs",
    "scripts/vendor.mjs",
    "scripts/worker-source.mjs",
  ];
  whenStale({ product: "dist/index.js", inputs }, () => {
    fs.rmSync(path.join(root, "dist"), { recursive: true, force: true });
    runTool("typescript", "tsc", ["--emitDeclarationOnly"], toStderr);
    run(process.execPath, ["scripts/bundle.mjs"], toStderr);
    copyVendored();
  });
}

/** Compiles the examples and the benchmark into build/programs. */
export function buildPrograms() {
  const inputs = ["bench", "examples", "tsconfig.programs.json"];
  whenStale({ product: "build/programs", inputs }, () => {
    fs.rmSync(path.join(root, "build/programs"), { recursive: true, force: true });
    runTool("typescript", "tsc", ["-p", "tsconfig.programs.json"], toStderr);
  });
}

export function build() {
  installDependencies();
  buildNative();
  buildLibrary();
}
