// Makes dist/web: the library for browsers and edge runtimes, as ES modules that import nothing
// from elsewhere. It needs the WebAssembly build, so it is no part of `npm run build`.
import fs from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import { root } from "./run.mjs";
import { licencesOf, noCanvas, replacing } from "./vendor.mjs";
import { workerDefinition } from "./worker-source.mjs";

const lib = path.join(root, "lib");
const outdir = path.join(root, "dist/web");

/** The modules that know Node, and what takes the place of each. */
const standIns = new Map([
  [path.join(lib, "system"), "system.ts"],
  [path.join(lib, "native/node"), "core.ts"],
  [path.join(lib, "native/resources"), "resources.ts"],
]);

/** @type {import("esbuild").Plugin} */
const withoutNode = {
  name: "without Node",
  setup({ onResolve }) {
    onResolve({ filter: /^\./ }, ({ path: wanted, resolveDir }) => {
      const standIn = standIns.get(path.join(resolveDir, wanted));
      return standIn ? { path: path.join(lib, "web", standIn) } : undefined;
    });
  },
};

// Without this WebAssembly, which workerd would refuse to compile, hyparquet uses its own Snappy.
const noSnappy = replacing(
  "hysnappy",
  "export const snappyUncompressor = () => undefined, snappyUncompress = undefined;",
);

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: { index: "lib/web/browser.ts", workerd: "lib/web/workerd.ts" },
  outdir,
  outExtension: { ".js": ".mjs" },
  bundle: true,
  splitting: true,
  minify: true,
  metafile: true,
  platform: "browser",
  format: "esm",
  target: "es2022",
  external: ["./statboost.wasm"],
  inject: ["lib/web/buffer.ts"],
  define: workerDefinition(),
  banner: {
    js: "// statboost is under the MIT licence. LICENSES.txt has those of what it bundles.",
  },
  plugins: [withoutNode, noCanvas, noSnappy],
});
fs.writeFileSync(path.join(outdir, "LICENSES.txt"), licencesOf(metafile));
fs.copyFileSync(
  path.join(root, "prebuilds/wasm32/statboost.wasm"),
  path.join(outdir, "statboost.wasm"),
);
