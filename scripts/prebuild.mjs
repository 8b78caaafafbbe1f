// Makes the prebuilt binaries of the targets named as arguments, or of all that this system can.
import { crossTargets, host, prebuild } from "./binaries.mjs";
import { build } from "./setup.mjs";
import { prebuildWasm } from "./wasm.mjs";

const named = process.argv.slice(2);
const all = host === "linux-x64" ? [host, ...Object.keys(crossTargets), "wasm32"] : [host];
build();
for (const target of named.length > 0 ? named : all) {
  if (target === "wasm32") prebuildWasm();
  else prebuild(target);
}
