// Turns lib/ into the JavaScript of dist/. Reading some 300 modules one by one, or even compiling
// them from one file, takes longer than an import should. So they go into a few files: the core,
// which an import loads, and parts that load when one of their functions is first called.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { build } from "esbuild";
import { root } from "./run.mjs";
import { fromVendor } from "./vendor.mjs";
import { workerDefinition } from "./worker-source.mjs";

const lib = path.join(root, "lib");
const dist = path.join(root, "dist");
const prebuilds = ["../../prebuilds/*"];
const define = workerDefinition();

// Only plain functions can wait until they are called. The core holds the classes, the fit functions
// of stabsel, which are recognised by their identity, and what it takes to define those.
const core = [
  "arrays.ts",
  "boost/candidates.ts",
  "errors.ts",
  "limits.ts",
  "models/compboost/compboost.ts",
  "models/compboost/fields.ts",
  "options.ts",
  "persist/model.ts",
  "resample/folds.ts",
  "stability/fit-functions.ts",
  "stability/paths.ts",
  "text/format.ts",
];
const ownParts = /^(cli|bullmq|export|plot|stability|data\/read|native\/wasm|models\/\w+)[/.]/;

/** @param {string} module its path within lib/ */
function partOf(module) {
  if (core.includes(module)) return "core";
  const own = module.match(ownParts)?.[1]?.replace("/", "-");
  return own ?? (/\/(schema|saved)\.ts$/.test(module) ? "schemas" : "shared");
}

/**
 * The expression that gives a module's exports. Every module exists once, in its own part.
 * @param {string} module
 * @param {string} folder of the parts, from the file that will hold the expression
 */
const loading = (module, folder) => `require("${folder}/${partOf(module)}.js")["${module}"]()`;

const modules = fs
  .readdirSync(lib, { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts") && !file.startsWith(`web${path.sep}`))
  .map((file) => file.replaceAll(path.sep, "/"))
  .sort();

const { metafile } = await build({
  absWorkingDir: lib,
  entryPoints: modules,
  outdir: dist,
  write: false,
  metafile: true,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  packages: "external",
  external: prebuilds,
});
const exportedNames = new Map(
  Object.values(metafile.outputs).map(({ entryPoint, exports }) => [entryPoint, exports]),
);

/**
 * Stands in for a module of another part, and loads that when one of its exports is first read.
 * @param {string} module
 */
function standIn(module) {
  const getters = (exportedNames.get(module) ?? []).map(
    (name) => `get ${name}() { return (loaded ??= load()).${name}; }`,
  );
  return `let loaded; const load = () => ${loading(module, ".")}; module.exports = { ${getters} };`;
}

/**
 * Leaves the modules of other parts to those parts.
 * @param {string} part
 * @returns {import("esbuild").Plugin}
 */
function otherParts(part) {
  return {
    name: "other parts",
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^\./ }, ({ path: wanted, resolveDir, namespace }) => {
        if (namespace === "part") return { path: wanted, external: true };
        const stem = path.relative(lib, path.join(resolveDir, wanted)).replaceAll(path.sep, "/");
        const module = [`${stem}.ts`, `${stem}/index.ts`].find((file) => modules.includes(file));
        return module && partOf(module) !== part ? { path: module, namespace: "part" } : undefined;
      });
      onLoad({ filter: /./, namespace: "part" }, ({ path: module }) => ({
        contents: standIn(module),
      }));
    },
  };
}

for (const part of new Set(modules.map(partOf))) {
  const own = modules.filter((module) => partOf(module) === part);
  const contents = own
    .map((module) => `exports["${module}"] = () => require("./${module}");`)
    .join("\n");
  await build({
    stdin: { contents, resolveDir: lib },
    // As deep as lib/native/node.ts, which finds the binaries from its own folder.
    outfile: path.join(dist, "parts", `${part}.js`),
    bundle: true,
    platform: "node",
    target: "node20",
    packages: "external",
    external: prebuilds,
    define,
    banner: { js: '"use strict";' },
    // Jest refuses import().
    supported: { "dynamic-import": false },
    plugins: [otherParts(part), fromVendor("../vendor")],
  });
}

/**
 * @param {string} module
 * @returns {Record<string, unknown>}
 */
function exportsOf(module) {
  return createRequire(import.meta.url)(path.join(dist, "parts", `${partOf(module)}.js`))[module]();
}

/**
 * Writes an entry point for CommonJS, and a view of it as an ES module, so that both are one instance.
 * @param {string} entry
 * @param {string} folder
 */
function writeEntry(entry, folder) {
  const library = modules.filter((module) => partOf(module) !== "cli" && module !== "index.ts");
  const names = Object.keys(exportsOf(`${entry}.ts`));
  const lines = names.map((name) => {
    const home = String(
      library.find((module) => exportsOf(module)[name] === exportsOf(`${entry}.ts`)[name]),
    );
    const value = `${loading(home, folder)}.${name}`;
    if (partOf(home) === "core") return `exports.${name} = core["${home}"]().${name};`;
    return `exports.${name} = function ${name}(...args) { return ${value}(...args); };`;
  });
  fs.writeFileSync(
    path.join(dist, `${entry}.js`),
    `"use strict";\nconst core = require("${folder}/core.js");\n${lines.join("\n")}\n`,
  );
  const view = `import all from "./index.js";\nexport const { ${names.join(", ")} } = all;\n`;
  fs.writeFileSync(path.join(dist, `${entry}.mjs`), view);
}

writeEntry("index", "./parts");
writeEntry("bullmq/index", "../parts");
const program = `#!/usr/bin/env node\n${loading("cli/main.ts", "../parts")};\n`;
fs.writeFileSync(path.join(dist, "cli/main.js"), program, { mode: 0o755 });
