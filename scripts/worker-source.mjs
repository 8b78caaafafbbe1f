import path from "node:path";
import { buildSync } from "esbuild";
import { root } from "./run.mjs";

/**
 * The `define` that puts the WebAssembly worker's program into lib/native/wasm/addon.ts. As a
 * string it survives a user's bundler, which would leave a file behind and may rewrite a function.
 */
export function workerDefinition() {
  const { outputFiles } = buildSync({
    entryPoints: [path.join(root, "lib/native/wasm/worker.ts")],
    bundle: true,
    write: false,
    minify: true,
    globalName: "statboostWorker",
    target: "es2022",
  });
  return { WORKER_SOURCE: JSON.stringify(outputFiles[0]?.text) };
}
