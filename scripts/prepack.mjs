// npm runs this before packing, but not when it installs from a git URL, which so needs no cross
// toolchain. Where that does not run, prebuilds/wasm32 is packed as it was brought there.
import { toolchainRunsHere } from "./toolchain.mjs";
import { prebuildWasm } from "./wasm.mjs";

if (toolchainRunsHere) prebuildWasm();
