import { run } from "./run.mjs";
import { buildLibrary, installDependencies, toStderr, whenStale } from "./setup.mjs";
import { toolchainRunsHere } from "./toolchain.mjs";
import { prebuildWasm } from "./wasm.mjs";

/** Makes dist/web. Where the toolchain does not run, it takes prebuilds/wasm32 as it was brought. */
export function buildWeb() {
  installDependencies();
  if (toolchainRunsHere) prebuildWasm();
  // This empties dist whenever the library has changed.
  buildLibrary();
  const inputs = ["prebuilds/wasm32", "scripts/bundle-web.mjs"];
  whenStale({ product: "dist/web/index.mjs", inputs }, () =>
    run(process.execPath, ["scripts/bundle-web.mjs"], toStderr),
  );
}
