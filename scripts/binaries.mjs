import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { root, run, runTool } from "./run.mjs";
import { buildNative } from "./setup.mjs";

export const host = `${process.platform}-${process.arch}`;

/**
 * The targets that can be built from linux-x64, and the prefix of their tools.
 * @type {Record<string, string>}
 */
export const crossTargets = {
  "linux-arm64": "aarch64-linux-gnu-",
  "win32-x64": "x86_64-w64-mingw32-",
};

/** The licences of what the binaries contain, as Debian ships them. */
const licences = {
  "GPL-3.txt": "/usr/share/common-licenses/GPL-3",
  "MPL-2.0.txt": "/usr/share/common-licenses/MPL-2.0",
  "gcc-runtime.txt": "/usr/share/doc/libgomp1/copyright",
  "mingw-w64.txt": "/usr/share/doc/mingw-w64-common/copyright",
  "node-addon-api.txt": path.join(root, "node_modules/node-addon-api/LICENSE.md"),
};

/**
 * Under its usual name, another addon's libgomp would be used in place of ours if it came first.
 * @param {string} folder
 */
function makeOpenMpPrivate(folder) {
  const [usual, own] = ["libgomp.so.1", "libgomp-statboost.so.1"];
  if (!fs.existsSync(path.join(folder, usual)) || spawnSync("patchelf", ["--version"]).error)
    return;
  fs.renameSync(path.join(folder, usual), path.join(folder, own));
  run("patchelf", ["--set-soname", own, own], { cwd: folder });
  run("patchelf", ["--replace-needed", usual, own, "statboost.node"], { cwd: folder });
}

/**
 * Makes prebuilds/<target>.
 * @param {string} target
 */
export function prebuild(target) {
  const prefix = target === host ? "" : crossTargets[target];
  if (prefix === undefined) throw new Error(`${target} cannot be built on ${host}.`);
  const toolchain = `CMAKE_TOOLCHAIN_FILE=${path.join(root, "cmake", `${target}.cmake`)}`;
  const built = prefix ? buildNative(`build-${target}`, [toolchain]) : buildNative();

  // prebuildify would rebuild with node-gyp and move the result, so it gets a copy and no builder.
  const staging = path.join(root, "build", "staging");
  const folder = path.join(root, "prebuilds", target);
  for (const stale of [staging, folder]) fs.rmSync(stale, { recursive: true, force: true });
  fs.cpSync(built, path.join(staging, "build/Release"), { recursive: true });
  const [platform = "", arch = ""] = target.split("-");
  runTool("prebuildify", "prebuildify", [
    ...["--napi", "--name", "statboost", "--platform", platform, "--arch", arch],
    ...["--strip", "--strip-bin", `${prefix}strip`],
    ...["--cwd", staging, "--out", root, "--node-gyp", "true"],
  ]);
  makeOpenMpPrivate(folder);

  fs.mkdirSync(path.join(root, "prebuilds/licences"), { recursive: true });
  for (const [name, source] of Object.entries(licences)) {
    if (fs.existsSync(source)) fs.copyFileSync(source, path.join(root, "prebuilds/licences", name));
  }
}
