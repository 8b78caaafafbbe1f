// Reads from a prebuilt binary what it will ask of the system that loads it. An addon is linked
// with Node's functions missing, which hides every other missing one until it is called.
import { execFileSync } from "node:child_process";
import { describeTarget } from "./binaries.mjs";

const fromNode = /^_?(napi|node_api)_/;
const entryPoints = ["napi_register_module_v1", "node_api_module_get_api_version_v1"];

/**
 * For each tag, the libraries that may be needed and their newest symbol versions.
 * docs/installing.md states them.
 * @type {Record<string, { libraries: RegExp, floors: Record<string, string> }>}
 */
const linux = {
  glibc: {
    libraries: /^(ld-linux|lib(c|m|gcc_s|stdc\+\+|gomp|gomp-statboost)\.so)/,
    floors: { GLIBC: "2.34", GLIBCXX: "3.4.29" },
  },
  "glibc-2.17": { libraries: /^(ld-linux|lib(c|m|dl|pthread|rt)\.so)/, floors: { GLIBC: "2.17" } },
  musl: { libraries: /^libc\.(so|musl)/, floors: { GLIBC: "0" } },
};

/**
 * The first group of each match in what a tool prints.
 * @param {string[]} command
 * @param {RegExp} pattern
 */
function listed([tool = "", ...args], pattern) {
  const text = String(execFileSync(tool, args, { maxBuffer: 2 ** 30 }));
  return [...new Set(Array.from(text.matchAll(pattern), (match) => String(match[1])))];
}

/**
 * @param {string[]} names
 * @param {RegExp} allowed
 */
const needsBeyond = (names, allowed) =>
  names.filter((name) => !allowed.test(name)).map((name) => `needs ${name}`);

/** @param {string[]} exported */
const lackedEntries = (exported) =>
  entryPoints.filter((name) => !exported.includes(name)).map((name) => `lacks ${name}`);

/**
 * @param {string} file
 * @param {string} libc
 */
function linuxFaults(file, libc) {
  const { libraries, floors } = linux[libc] ?? { libraries: /^$/, floors: {} };
  const headers = ["llvm-objdump", "-p", file];
  const tooNew = Object.entries(floors).flatMap(([library, floor]) =>
    listed(headers, new RegExp(` ${library}_([\\d.]+)`, "g"))
      .filter((version) => version.localeCompare(floor, "en", { numeric: true }) > 0)
      .map((version) => `needs ${library} ${version}`),
  );
  // What glibc provides has a version. musl has none, but nothing of C++ may be left to it.
  const unbound = libc === "musl" ? / U (_Z\w+|__cpu_\w+|_Unwind_\w+)$/gm : / U (\w+)$/gm;
  return [
    ...needsBeyond(listed(headers, /NEEDED +(\S+)/g), libraries),
    ...tooNew,
    ...needsBeyond(listed(["llvm-nm", "-D", file], unbound), fromNode),
    ...lackedEntries(listed(["llvm-nm", "-D", file], / T (\w+)/g)),
  ];
}

/** @param {string} file */
function macFaults(file) {
  const headers = ["llvm-objdump", "--macho", "--private-headers", file];
  const libraries = listed(headers, /cmd LC_LOAD\w*_DYLIB\n.*\n +name (\S+)/g);
  const [oldest] = listed(headers, /minos (\S+)/g);
  const unbound = listed(["llvm-nm", "-m", "-u", file], /external (\S+)(?! \(from )(?: |$)/gm);
  const signed = listed(headers, /(LC_CODE_SIGNATURE)/g).length > 0;
  return [
    ...needsBeyond(libraries, /^\/usr\/lib\/lib(System\.B|c\+\+\.1)\.dylib$/),
    ...needsBeyond(unbound, fromNode),
    ...(oldest === "11.0" ? [] : [`needs macOS ${oldest}`]),
    ...(signed || listed(headers, /(ARM64)/g).length === 0 ? [] : ["is not signed"]),
    ...lackedEntries(listed(["llvm-nm", "-g", file], / T _(\w+)/g)),
  ];
}

/** @param {string} file */
function windowsFaults(file) {
  const headers = ["llvm-objdump", "-p", file];
  // These fault on a stack that is not aligned for them, and MinGW's is not.
  const alignedMove = /\t(vmov(?:ap[sd]|dqa\d*))\t(?=.*%[yz]mm).*\(%r[sb]p\)/g;
  return [
    ...needsBeyond(listed(headers, /DLL Name: (\S+)/g), /^(kernel32|msvcrt)\.dll$/i),
    ...listed(["llvm-objdump", "-d", file], alignedMove).map((move) => `has ${move} on the stack`),
    ...lackedEntries(listed(headers, / (n\w+_v1)$/gm)),
  ];
}

/**
 * What would keep a target's binary from working where it is meant to.
 * @param {string} target
 * @param {string} [file] if not the one in prebuilds/
 */
export function faultsOf(target, file = describeTarget(target).file) {
  const { platform, libc } = describeTarget(target);
  if (platform === "linux") return linuxFaults(file, libc);
  return platform === "darwin" ? macFaults(file) : windowsFaults(file);
}

/**
 * Reports on a target's binary, and fails the process if it has faults.
 * @param {string} target
 */
export function inspect(target) {
  const faults = faultsOf(target);
  console.log(`== ${target}: ${faults.length > 0 ? `FAILED, it ${faults.join(", ")}` : "linked"}`);
  if (faults.length > 0) process.exitCode = 1;
}
