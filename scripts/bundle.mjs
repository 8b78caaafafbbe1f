import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { root } from "./run.mjs";

const require = createRequire(import.meta.url);

/**
 * Reading some 300 modules one by one takes several times as long as reading them from one file.
 * All entry points share that file, and so one instance; each runs only the modules it needs.
 */
export function bundle() {
  /** @type {typeof import("esbuild")} */
  const esbuild = require("esbuild");
  const contents = `
    exports.library = () => require("./index.ts");
    exports.bullmq = () => require("./bullmq/index.ts");
    exports.commandLine = () => require("./cli/main.ts");`;
  esbuild.buildSync({
    stdin: { contents, resolveDir: path.join(root, "lib") },
    // As deep as lib/native/addon.ts, which finds the binaries from its own folder.
    outfile: path.join(root, "dist/bundle/statboost.js"),
    bundle: true,
    platform: "node",
    target: "node20",
    packages: "external",
    banner: { js: '"use strict";' },
  });

  for (const { file, entry } of [
    { file: "index", entry: "library" },
    { file: "bullmq/index", entry: "bullmq" },
  ]) {
    const stem = path.join(root, "dist", file);
    const shared = `${file === "index" ? "." : ".."}/bundle/statboost.js`;
    fs.writeFileSync(`${stem}.js`, `module.exports = require("${shared}").${entry}();\n`);
    const names = Object.keys(require(`${stem}.js`)).join(", ");
    // Node finds the names that a CommonJS file exports by reading it, not by running it.
    fs.appendFileSync(`${stem}.js`, `0 && (module.exports = { ${names} });\n`);
    fs.writeFileSync(
      `${stem}.mjs`,
      `import all from "./index.js";\nexport const { ${names} } = all;\n`,
    );
  }
  const program = '#!/usr/bin/env node\nrequire("../bundle/statboost.js").commandLine();\n';
  fs.writeFileSync(path.join(root, "dist/cli/main.js"), program, { mode: 0o755 });
}
