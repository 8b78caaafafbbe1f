// Uses the packed package from bundlers, a test runner and other runtimes. The programs are in
// test/package/hosts. Every server listens on this machine alone.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:net";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { projectWith, scratchFolder } from "./installed.mjs";
import { root, run, runTool } from "./run.mjs";

const quiet = {
  CI: "true",
  DO_NOT_TRACK: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  NEXT_IGNORE_INCORRECT_LOCKFILE: "1",
  DENO_NO_UPDATE_CHECK: "1",
  BUN_ENABLE_CRASH_REPORTING: "0",
  npm_config_update_notifier: "false",
};

/**
 * @typedef {{ engine: { name: string, fallback?: { advice: string } }, predictions: number[] }} Answer
 * @typedef {(port: number) => string[]} Command
 * @typedef {{ cwd: string, expect(engine: "native" | "wasm" | RegExp, command: Command, cwd?: string): Promise<void> }} Project
 */

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return port;
}

/**
 * Starts a server, asks it once, and ends it.
 * @param {Command} commandOf
 * @param {string} cwd
 * @returns {Promise<Answer>}
 */
async function answerOf(commandOf, cwd) {
  const port = await freePort();
  const [command = "", ...args] = commandOf(port);
  const env = { ...process.env, PORT: String(port), HOSTNAME: "127.0.0.1" };
  const server = spawn(command, args, { cwd, env, stdio: ["ignore", "ignore", "inherit"] });
  try {
    for (let tries = 0; tries < 600 && server.exitCode === null; tries++) {
      const response = await fetch(`http://127.0.0.1:${port}/`).catch((error) => {
        if (error.cause?.code !== "ECONNREFUSED") throw error;
      });
      if (response) return /** @type {Answer} */ (await response.json());
      await setTimeout(100);
    }
    throw new Error(`${command} ${args.join(" ")} did not come to listen.`);
  } finally {
    server.kill("SIGKILL");
  }
}

/**
 * One small table in each format: as files, and as a module for the hosts that have none.
 * @param {string} cwd
 */
async function writeTables(cwd) {
  const { parquetWriteBuffer } = await import("hyparquet-writer");
  const { default: writeExcel } = await import("write-excel-file/node");
  const x = Array.from({ length: 60 }, (_, row) => row % 13);
  const y = x.map((value, row) => value ** 2 + (row % 7) / 4);
  const rows = [["x", "y"], ...x.map((value, row) => [value, Number(y[row])])];
  const csv = Buffer.from(rows.join("\n"));
  const columnData = Object.entries({ x, y }).map(([name, data]) => ({ name, data }));
  const tables = Object.entries({
    csv,
    gz: gzipSync(csv),
    parquet: Buffer.from(parquetWriteBuffer({ columnData })),
    xlsx: await writeExcel(rows).toBuffer(),
  });
  for (const [format, bytes] of tables) fs.writeFileSync(path.join(cwd, `table.${format}`), bytes);
  const texts = Object.fromEntries(tables.map(([name, bytes]) => [name, bytes.toString("base64")]));
  fs.writeFileSync(path.join(cwd, "tables.mjs"), `export default ${JSON.stringify(texts)};`);
}

/** @type {(...args: string[]) => Command} */
const node =
  (...args) =>
  () => [process.execPath, ...args];

/**
 * A bundle is run in a folder of its own, where there is no node_modules.
 * @param {string} cwd
 * @param {import("esbuild").BuildOptions} options
 */
async function esbuild(cwd, options) {
  const { build } = await import("esbuild");
  const outdir = scratchFolder();
  const { warnings } = await build({ absWorkingDir: cwd, bundle: true, outdir, ...options });
  assert.deepEqual(warnings, []);
  return outdir;
}

/**
 * @param {string} cwd
 * @param {boolean} external
 */
function nextStandalone(cwd, external) {
  const env = { ...process.env, EXTERNAL: external ? "1" : "" };
  run(process.execPath, ["node_modules/next/dist/bin/next", "build"], { cwd, env });
  const folder = scratchFolder();
  fs.cpSync(path.join(cwd, ".next/standalone"), folder, {
    recursive: true,
    verbatimSymlinks: true,
  });
  return folder;
}

/**
 * What each host needs installed, and its check. A pattern is the advice of a fallback to WebAssembly.
 * @type {Record<string, { packages?: string[], check(project: Project): Promise<void> }>}
 */
export const hosts = {
  esbuild: {
    async check({ cwd, expect }) {
      const outdir = await esbuild(cwd, { entryPoints: ["server.mjs"], platform: "node" });
      await expect(/`external` in esbuild/, node("server.js"), outdir);
      const js =
        'import * as nodeModule from "node:module"; const require = nodeModule.createRequire(import.meta.url);';
      const asModule = await esbuild(cwd, {
        entryPoints: ["server.mjs"],
        platform: "node",
        format: "esm",
        banner: { js },
        outExtension: { ".js": ".mjs" },
      });
      await expect(/`external` in esbuild/, node("server.mjs"), asModule);
      await esbuild(cwd, {
        entryPoints: ["server.mjs"],
        platform: "node",
        external: ["statboost"],
        outdir: "out",
      });
      await expect("native", node("out/server.js"));
    },
  },
  vite: {
    async check({ cwd, expect }) {
      runTool("vite", "vite", ["build", "--ssr", "server.mjs", "--logLevel", "warn"], { cwd });
      await expect("native", node("dist/server.mjs"));
    },
  },
  webpack: {
    packages: ["webpack@5.114.1"],
    async check({ cwd, expect }) {
      const output = { path: scratchFolder() };
      const options = { mode: "production", target: "node", entry: "./server.mjs", output };
      const program = `require("webpack")(${JSON.stringify(options)}, (error, stats) => {
        console.error(error ?? stats.toString("errors-warnings"));
        process.exitCode = error || stats.hasErrors() ? 1 : 0;
      })`;
      run(process.execPath, ["-e", program], { cwd });
      await expect(/`externals` in webpack/, node("main.js"), output.path);
    },
  },
  next: {
    packages: ["next@16.5.2", "react@19.3.1", "react-dom@19.3.1"],
    async check({ cwd, expect }) {
      await expect(/serverExternalPackages/, node("server.js"), nextStandalone(cwd, false));
      await expect("native", node("server.js"), nextStandalone(cwd, true));
    },
  },
  jest: {
    packages: ["jest@30.5.2"],
    async check({ cwd }) {
      for (const STATBOOST_ENGINE of ["native", "wasm"]) {
        const env = { ...process.env, STATBOOST_ENGINE };
        run(process.execPath, ["node_modules/jest/bin/jest.js"], { cwd, env });
      }
    },
  },
  bun: {
    packages: ["@oven/bun-linux-x64@1.5.0"],
    check: ({ expect }) =>
      expect("native", () => ["node_modules/@oven/bun-linux-x64/bin/bun", "server.mjs"]),
  },
  deno: {
    packages: ["@deno/linux-x64-glibc@2.9.6"],
    async check({ expect }) {
      const deno = ["node_modules/@deno/linux-x64-glibc/deno", "run", "--no-prompt"];
      const rights = ["--allow-net=127.0.0.1", "--allow-read", "--allow-env", "--allow-sys"];
      await expect("native", () => [...deno, ...rights, "--allow-ffi", "server.mjs"]);
      await expect(/--allow-ffi/, () => [...deno, ...rights, "server.mjs"]);
    },
  },
  workerd: {
    packages: ["@cloudflare/workerd-linux-64@1.20261211.1"],
    async check({ cwd, expect }) {
      // As Wrangler bundles.
      const outdir = await esbuild(cwd, {
        entryPoints: ["worker.mjs", "workerd.capnp"],
        format: "esm",
        conditions: ["workerd", "worker", "browser"],
        loader: { ".wasm": "copy", ".capnp": "copy" },
        assetNames: "[name]",
        outExtension: { ".js": ".mjs" },
      });
      const workerd = path.join(cwd, "node_modules/@cloudflare/workerd-linux-64/bin/workerd");
      const serve = [workerd, "serve", "workerd.capnp", "--socket-addr"];
      await expect("wasm", (port) => [...serve, `http=127.0.0.1:${port}`], outdir);
    },
  },
};

/** These take longer than all the others, and are left to the release check. */
export const slowHosts = ["webpack", "next"];

/**
 * Each must give the predictions of plain Node.
 * @param {string} tarball
 * @param {string[]} names
 */
export async function checkHosts(tarball, names) {
  Object.assign(process.env, quiet);
  const chosen = names.map(
    (name) => hosts[name] ?? assert.fail(`Choose from ${Object.keys(hosts).join(", ")}.`),
  );
  const tools = chosen.flatMap(({ packages = [] }) => packages);
  const cwd = projectWith(["--ignore-scripts", "--no-audit", "--no-fund", tarball, ...tools]);
  fs.cpSync(path.join(root, "test/package/hosts"), cwd, { recursive: true });
  await writeTables(cwd);
  const { predictions } = await answerOf(node("server.mjs"), cwd);

  /** @type {Project["expect"]} */
  const expect = async (engine, command, folder = cwd) => {
    const answer = await answerOf(command, folder);
    assert.equal(answer.engine.name, typeof engine === "string" ? engine : "wasm");
    if (typeof engine !== "string") assert.match(String(answer.engine.fallback?.advice), engine);
    for (const [row, value] of predictions.entries())
      assert(Math.abs(Number(answer.predictions[row]) - value) < 1e-9, `Row ${row} differs.`);
  };
  for (const [k, { check }] of chosen.entries()) {
    const began = performance.now();
    await check({ cwd, expect });
    console.log(`== ${names[k]}: passed in ${Math.round((performance.now() - began) / 1000)} s`);
  }
}
