// Packages that go into dist/ and are not installed. Vega and d3 are fifty packages, and its
// top-level await stops a bundler. All are ES modules only, which Jest cannot load.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { build } from "esbuild";
import { root } from "./run.mjs";

export const vendored = [
  "vega",
  "vega-lite",
  "vega-interpreter",
  "hyparquet",
  "hyparquet-compressors",
];

/**
 * Gives a package other contents.
 * @param {string} name
 * @param {string} contents
 * @returns {import("esbuild").Plugin}
 */
export function replacing(name, contents) {
  return {
    name,
    setup({ onResolve, onLoad }) {
      onResolve({ filter: new RegExp(`^${name}$`) }, () => ({ path: name, namespace: name }));
      onLoad({ filter: /./, namespace: name }, () => ({ contents }));
    },
  };
}

/** Only SVG is drawn, and it is to be the same on every host. */
export const noCanvas = replacing(
  "vega-canvas",
  "export const canvas = () => null, domCanvas = canvas, image = canvas;",
);

/**
 * Has the vendored packages loaded from their files.
 * @param {string} folder of those files, from the one being written
 * @returns {import("esbuild").Plugin}
 */
export function fromVendor(folder) {
  return {
    name: "vendored",
    setup({ onResolve }) {
      onResolve({ filter: new RegExp(`^(${vendored.join("|")})$`) }, ({ path: name, kind }) =>
        kind === "entry-point" ? undefined : { path: `${folder}/${name}.js`, external: true },
      );
    },
  };
}

/**
 * The licence of every package that a bundle has code from, and of those that they depend on,
 * since a package may have bundled those in turn.
 * @param {import("esbuild").Metafile} metafile
 */
export function licencesOf({ inputs }) {
  const folders = new Set(
    Object.keys(inputs)
      .flatMap((file) => file.match(/^[^:]*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [])
      .map((folder) => path.join(root, folder)),
  );
  const notices = [];
  for (const folder of folders) {
    const read = (/** @type {string} */ file) => fs.readFileSync(path.join(folder, file), "utf8");
    const { name, version, license, author, dependencies = {} } = JSON.parse(read("package.json"));
    const files = fs.readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    if (files.length === 0 && !(license && author))
      throw new Error(`${name} is bundled, and states no licence.`);
    const text =
      files.map(read).join("\n").trim() ||
      `By ${author.name ?? author}. The package names its licence, and holds no text of it.`;
    notices.push(`==== ${name} ${version} (${license})\n\n${text}\n`);
    for (const other of Object.keys(dependencies)) {
      const places = createRequire(path.join(folder, "package.json")).resolve.paths(other) ?? [];
      const found = places.map((place) => path.join(place, other)).find(fs.existsSync);
      if (found) folders.add(found);
    }
  }
  return notices.sort().join("\n");
}

if (process.argv[1]?.endsWith("vendor.mjs")) {
  const outdir = path.join(root, ".deps/vendor");
  fs.rmSync(outdir, { recursive: true, force: true });
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: Object.fromEntries(vendored.map((name) => [name, name])),
    outdir,
    bundle: true,
    minify: true,
    metafile: true,
    // Their builds for browsers read no files.
    platform: "browser",
    format: "cjs",
    target: "node20",
    banner: { js: '"use strict"; // The licences are in LICENSES.txt, beside this file.' },
    plugins: [noCanvas, fromVendor(".")],
  });
  fs.writeFileSync(path.join(outdir, "LICENSES.txt"), licencesOf(metafile));
}
