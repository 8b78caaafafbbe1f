// Formats the C++ sources in place, or with --check fails if any would change.
import fs from "node:fs";
import path from "node:path";
import { root, runTool } from "./run.mjs";

const files = fs
  .readdirSync(path.join(root, "native"), { recursive: true, encoding: "utf8" })
  .filter((file) => /\.(h|cpp)$/.test(file))
  .map((file) => path.join("native", file));
const mode = process.argv.includes("--check") ? ["--dry-run", "--Werror"] : ["-i"];
runTool("@wasm-fmt/clang-format", "clang-format", [...mode, ...files]);
