import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { deflateRawSync } from "node:zlib";
import { root, run } from "./run.mjs";
import { fetchEigen, toStderr, whenStale } from "./setup.mjs";
import { fetchToolchain } from "./toolchain.mjs";

/** The licences of what the module takes from the toolchain, and where they are in its lib/. */
const licences = {
  "libcxx.txt": ["libcxx/LICENSE.TXT"],
  "wasi-libc.txt": [
    "libc/wasi/LICENSE",
    "libc/wasi/LICENSE-MIT",
    "libc/wasi/libc-bottom-half/cloudlibc/LICENSE",
    "libc/wasi/libc-top-half/musl/COPYRIGHT",
  ],
};

/** @param {string} zig the toolchain's folder */
function writeLicences(zig) {
  const folder = path.join(root, "prebuilds/licences");
  fs.mkdirSync(folder, { recursive: true });
  for (const [name, files] of Object.entries(licences)) {
    const texts = files.map((file) => fs.readFileSync(path.join(zig, "lib", file), "utf8"));
    fs.writeFileSync(path.join(folder, name), texts.join("\n"));
  }
}

/** Makes prebuilds/wasm32: the module, and the same as a script for bundlers to take along. */
export function prebuildWasm() {
  const [work, folder] = ["build-wasm32", "prebuilds/wasm32"];
  const strict = `-DSTATBOOST_WERROR=${process.env.CI ? "ON" : "OFF"}`;
  const step = {
    product: `${folder}/statboost.js`,
    inputs: ["CMakeLists.txt", "cmake", "native", "scripts/toolchain.mjs", "scripts/wasm.mjs"],
    settings: strict,
  };
  whenStale(step, () => {
    fetchEigen();
    const zig = fetchToolchain();
    const options = ["-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_TOOLCHAIN_FILE=cmake/wasm32.cmake"];
    run("cmake", ["-S", ".", "-B", work, ...options, strict, "--no-warn-unused-cli"], toStderr);
    run("cmake", ["--build", work, "--parallel", String(os.availableParallelism())], toStderr);

    const bytes = fs.readFileSync(path.join(root, work, "Release/statboost.wasm"));
    const deflated = deflateRawSync(bytes, { level: 9 }).toString("base64");
    fs.mkdirSync(path.join(root, folder), { recursive: true });
    fs.writeFileSync(path.join(root, folder, "statboost.wasm"), bytes);
    writeLicences(zig);
    fs.writeFileSync(path.join(root, step.product), `module.exports = "${deflated}";\n`);
  });
}
