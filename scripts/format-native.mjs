// Formats the C++ sources in place, or with --check fails if any would change.
import fs from "node:fs";
import path from "node:path";
import { root, runTool } from "./run.mjs";

const files = ["native", "bench"].flatMap((folder) =>
  fs
    .readdirSync(path.join(root, folder), { recursive: true, encoding: "utf8" })
    .filter((file) => /\.(h|cpp)$/.test(file))
    .map((file) => path.join(folder, file)),
);
const mode = process.argv.includes("--check") ? ["--dry-run", "--Werror"] : ["-i"];
runTool("@wasm-fmt/clang-format", "clang-format", [...mode, ...files]);
