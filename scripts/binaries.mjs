import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { root, run, runTool } from "./run.mjs";
import { buildNative } from "./setup.mjs";
import { fetchToolchain } from "./toolchain.mjs";

const system = `${process.platform}-${process.arch}`;
const onMusl =
  process.platform === "linux" && fs.readFileSync("/proc/self/maps", "utf8").includes("ld-musl");

/** The target that this system's own compiler builds. */
export const host = onMusl ? `${system}-musl` : system;

/**
 * The targets that can be built from linux-x64: by Debian's GCC, with OpenMP, under the prefix
 * `gcc`; or by the pinned toolchain, with our own pool of threads, for the target `zig`.
 * @type {Record<string, { gcc?: string, zig?: string }>}
 */
export const crossTargets = {
  "linux-arm64": { gcc: "aarch64-linux-gnu-" },
  "win32-x64": { gcc: "x86_64-w64-mingw32-" },
  "linux-x64-glibc-2.17": { zig: "x86_64-linux-gnu.2.17" },
  "linux-arm64-glibc-2.17": { zig: "aarch64-linux-gnu.2.17" },
  "linux-x64-musl": { zig: "x86_64-linux-musl" },
  "linux-arm64-musl": { zig: "aarch64-linux-musl" },
  "darwin-arm64": { zig: "aarch64-macos.11.0" },
  "darwin-x64": { zig: "x86_64-macos.11.0" },
};

/**
 * What a target's name says, and where its binary goes. lib/native/binary.ts knows the tags too.
 * @param {string} target
 */
export function describeTarget(target) {
  const [platform = "", arch = "", ...tag] = target.split("-");
  const libc = platform === "linux" ? tag.join("-") || "glibc" : "";
  const name = libc ? `statboost.${libc}.node` : "statboost.node";
  return { platform, arch, libc, file: path.join(root, "prebuilds", `${platform}-${arch}`, name) };
}

/**
 * Under its usual name, another addon's libgomp would be used in place of ours if it came first.
 * @param {string} file the addon
 */
function makeOpenMpPrivate(file) {
  const [cwd, usual, own] = [path.dirname(file), "libgomp.so.1", "libgomp-statboost.so.1"];
  if (!fs.existsSync(path.join(cwd, usual)) || spawnSync("patchelf", ["--version"]).error) return;
  fs.renameSync(path.join(cwd, usual), path.join(cwd, own));
  run("patchelf", ["--set-soname", own, own], { cwd });
  run("patchelf", ["--replace-needed", usual, own, file], { cwd });
}

/**
 * Names the compiler's release, which the notices need to say where its runtime's source is.
 * @param {string} target
 * @param {string} built the folder of the addon
 */
function recordCompiler(target, built) {
  const cache = fs.readFileSync(path.join(built, "../CMakeCache.txt"), "utf8");
  const compiler = /^STATBOOST_COMPILER:\w+=(.+)$/m.exec(cache)?.[1];
  if (!compiler) throw new Error(`The build of ${target} does not name its compiler.`);
  const [version] = String(execFileSync(compiler, ["--version"])).split("\n");
  fs.mkdirSync(path.join(root, "prebuilds/compilers"), { recursive: true });
  fs.writeFileSync(path.join(root, "prebuilds/compilers", `${target}.txt`), `${version}\n`);
}

/**
 * Builds a target and returns the folder of its addon.
 * @param {string} target
 */
function compile(target) {
  if (target === host) return buildNative();
  if (!(target in crossTargets)) {
    throw new Error(`Choose from ${[host, ...Object.keys(crossTargets)].join(", ")}.`);
  }
  const zig = crossTargets[target]?.zig;
  if (zig) fetchToolchain();
  return buildNative(`build-${target}`, [
    `CMAKE_TOOLCHAIN_FILE=${path.join(root, "cmake", `${zig ? "zig" : target}.cmake`)}`,
    ...(zig ? [`ZIG_TARGET=${zig}`] : []),
  ]);
}

/**
 * Puts a target's binary into prebuilds/.
 * @param {string} target
 */
export function prebuild(target) {
  const built = compile(target);
  const { platform, arch, libc, file } = describeTarget(target);
  const { gcc = "", zig } = (target !== host && crossTargets[target]) || {};

  // prebuildify would rebuild with node-gyp and move the result, so it gets a copy and no builder.
  const staging = path.join(root, "build", "staging");
  for (const stale of [staging, file, path.join(path.dirname(file), "statboost.node")]) {
    fs.rmSync(stale, { recursive: true, force: true });
  }
  fs.cpSync(built, path.join(staging, "build/Release"), { recursive: true });
  runTool("prebuildify", "prebuildify", [
    ...["--napi", "--name", "statboost", "--platform", platform, "--arch", arch],
    ...(libc ? ["--tag-libc", "--libc", libc] : []),
    // zig strips as it links.
    ...(zig ? [] : ["--strip", "--strip-bin", `${gcc}strip`]),
    ...["--cwd", staging, "--out", root, "--node-gyp", "true"],
  ]);
  makeOpenMpPrivate(file);
  recordCompiler(target, built);
  fs.cpSync(path.join(root, "licences"), path.join(root, "prebuilds/licences"), {
    recursive: true,
  });
}
