// How Node and its like come by the core: a native binary if one loads, and else WebAssembly.
import fs from "node:fs";
import path from "node:path";
import type { Addon } from "../../binding";
import { InputError, StatboostError } from "../errors";
import { loadBinary } from "./binary";
import { wasmAddon, workerProgram } from "./wasm/addon";
import type { CompiledModule } from "./wasm/instance";
import type { StartWorker } from "./wasm/pool";

declare const WebAssembly: { Module: new (bytes: Uint8Array) => CompiledModule };

/** A core, and what `engine()` is to say of it. */
export interface Loaded {
  addon: Addon;
  name: "native" | "wasm";
  fallback?: { reason: string; advice: string };
}

const building =
  "Build a binary from a checkout with `npm run build`, which needs a C++20 compiler and CMake.";

const firstLine = (error: unknown): string =>
  String((error as Error | undefined)?.message ?? error).split("\n", 1)[0] ?? "";

/** Written out in one piece, since Next.js finds the files to deploy by reading such expressions. */
function ownBinaries(): string {
  const platform = `${process.platform}-${process.arch}`;
  return require("node:path").join(__dirname, `../../prebuilds/${platform}`);
}

/** Undefined in a bundle, which has left the package's other files behind. */
function packageFolder(): string | undefined {
  const folder = typeof __dirname === "string" ? __dirname : "";
  // Turbopack keeps the folder's name, under a root that is made up.
  if (!folder.endsWith(path.join("dist", "parts")) || !fs.existsSync(folder)) return undefined;
  return path.dirname(path.dirname(ownBinaries()));
}

function loadNative(): Loaded {
  const folder = packageFolder();
  if (!folder) throw new Error("statboost has been bundled, and its binaries were left behind.");
  const addon = loadBinary(folder);
  // process.exit() runs no cleanup hooks, and a job must not outlive the memory it reads.
  process.once("exit", () => addon.stopAll());
  return { addon, name: "native" };
}

const startWorker: StartWorker = ({ message, error }) => {
  const { Worker }: typeof import("node:worker_threads") = require("node:worker_threads");
  const program = workerProgram('require("node:worker_threads").parentPort');
  // The process's own options could preload its modules, or have the program read as an ES module.
  const worker = new Worker(program, { eval: true, execArgv: [], env: {} });
  return worker.on("message", message).on("error", error).on("exit", error);
};

function loadWasm(unloaded?: unknown): Loaded {
  try {
    // A script, so that a bundler takes it along.
    const deflated: string = require("../../prebuilds/wasm32/statboost.js");
    const { inflateRawSync }: typeof import("node:zlib") = require("node:zlib");
    const module = new WebAssembly.Module(inflateRawSync(Buffer.from(deflated, "base64")));
    return { addon: wasmAddon({ module, startWorker }), name: "wasm" };
  } catch (cause) {
    const missing = `WebAssembly build does not load (${firstLine(cause)})`;
    if (unloaded) throw noBinary(unloaded, `, and its ${missing}`);
    throw new StatboostError(
      "NO_ADDON",
      `statboost's ${missing}. In a checkout, \`npm run prebuilds -- wasm32\` makes it.`,
      { cause },
    );
  }
}

function noBinary(cause: unknown, besides: string): StatboostError {
  const system = `${process.platform}-${process.arch}`;
  const message = `statboost has no binary that loads on ${system}${besides}. ${adviceFor(cause)}`;
  return new StatboostError("NO_ADDON", message, { cause });
}

function adviceFor(failure: unknown): string {
  if (!packageFolder()) {
    return (
      "Have the bundler leave statboost in node_modules: `external` in esbuild, `externals` in " +
      "webpack, `ssr.external` in Vite, `serverExternalPackages` in Next.js."
    );
  }
  if (process.versions.deno) return "Let Deno load addons: add --allow-ffi.";
  const disabled = (failure as { code?: unknown }).code === "ERR_DLOPEN_DISABLED";
  return disabled ? "Let Node load addons: drop --no-addons, or add --allow-addons." : building;
}

/** STATBOOST_ENGINE forces either. */
export function loadCore(): Loaded {
  const forced = process.env.STATBOOST_ENGINE;
  if (forced === "wasm") return loadWasm();
  if (forced && forced !== "native") {
    const message = `STATBOOST_ENGINE must be "native" or "wasm", not ${JSON.stringify(forced)}.`;
    throw new InputError("BAD_OPTION", message);
  }
  try {
    return loadNative();
  } catch (failure) {
    if (forced) throw noBinary(failure, ', and STATBOOST_ENGINE is "native"');
    const fallback = { reason: firstLine(failure), advice: adviceFor(failure) };
    const loaded = { ...loadWasm(failure), fallback };
    process.emitWarning(`statboost runs on WebAssembly, which is slower: ${fallback.reason}`, {
      code: "STATBOOST_WASM",
      detail: `${fallback.advice} Or set STATBOOST_ENGINE=wasm, which ends this warning.`,
    });
    return loaded;
  }
}
