// Runs the reference cases and the mutation tests, or the tests named as arguments, on an addon
// built with AddressSanitizer and UndefinedBehaviorSanitizer.
import { execFileSync } from "node:child_process";
import path from "node:path";
import { root, runTool } from "./run.mjs";
import { buildLibrary, buildNative, installDependencies } from "./setup.mjs";

installDependencies();
buildLibrary();
buildNative("build-sanitized/build", ["STATBOOST_SANITIZE=ON"]);

// The C++ library must be there from the start too, or the sanitizer cannot follow exceptions.
const preloaded = ["libasan.so", "libstdc++.so"].map((name) =>
  String(execFileSync("g++", [`-print-file-name=${name}`])).trim(),
);
const env = {
  ...process.env,
  // Where node-gyp-build looks for build/Release.
  STATBOOST_PREBUILD: path.join(root, "build-sanitized"),
  LD_PRELOAD: preloaded.join(" "),
  // Node and the test runner leave memory behind on purpose; the benchmark "server" watches ours.
  ASAN_OPTIONS: "detect_leaks=0",
};
const named = process.argv.slice(2);
const tests = named.length > 0 ? named : ["test/reference", "test/hardening"];
runTool("vitest", "vitest", ["run", "--project", "library", "--testTimeout", "600000", ...tests], {
  env,
});
