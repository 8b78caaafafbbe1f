import fs from "node:fs";
import path from "node:path";
import type { Addon } from "../../binding";

/**
 * Loads the binary in the package's `folder` that suits this system. node-gyp-build's choice may not:
 * the one with OpenMP needs a recent glibc, and it takes only Alpine for a system with musl.
 */
export function loadBinary(folder: string): Addon {
  try {
    return require("node-gyp-build")(folder);
  } catch (failure) {
    if (process.platform !== "linux") throw failure;
    try {
      const musl = fs.readFileSync("/proc/self/maps", "utf8").includes("ld-musl");
      const name = `statboost.${musl ? "musl" : "glibc-2.17"}.node`;
      const binary = { exports: {} };
      process.dlopen(binary, path.join(folder, "prebuilds", `linux-${process.arch}`, name));
      return binary.exports as Addon;
    } catch {
      throw failure;
    }
  }
}
