import { execFile } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { engine } from "statboost";
import { expect, onTestFinished, test } from "vitest";
import { inProcess } from "../support/child";
import { expectClose } from "../support/close";

const work = `
  const x = Array.from({ length: 200 }, (_, row) => Math.sin(row));
  const model = await statboost.gamboost("y ~ x", { x, y: x.map(Math.exp) });
  const { mstop } = await model.cvrisk({ seed: 2 ** 53 - 1 });
  console.log(JSON.stringify({ ...statboost.engine(), mstop, fitted: [...model.fitted()] }));`;

const natively = inProcess(work).then(({ stdout }) => JSON.parse(stdout));

async function expectSameFit(stdout: string): Promise<void> {
  const [found, native] = [JSON.parse(stdout), await natively];
  expect([found.name, native.name]).toEqual(["wasm", "native"]);
  expect(found.mstop).toBe(native.mstop);
  expectClose(found.fitted, native.fitted, 1e-12);
}

test("these tests run on WebAssembly", () => {
  expect(engine()).toEqual({ name: "wasm", simd: "simd128", threads: expect.any(Number) });
});

test("without addons it falls back, and says once why and what to do", async () => {
  const { stdout, stderr } = await inProcess(work, { flags: ["--no-addons"] });
  await expectSameFit(stdout);
  expect(JSON.parse(stdout).fallback).toEqual({
    reason: expect.stringMatching(/addons is disabled/),
    advice: expect.stringMatching(/drop --no-addons/),
  });
  expect(stderr.match(/STATBOOST_WASM/g)).toHaveLength(1);
});

test("forced, it is silent, and its idle workers do not hold the process", async () => {
  const ending = "setTimeout(() => process.exit(9), 8000).unref();";
  const { stdout, stderr } = await inProcess(work + ending, { env: { STATBOOST_ENGINE: "wasm" } });
  await expectSameFit(stdout);
  expect(stderr).toBe("");
});

test("where workers are forbidden, fits run in place", async () => {
  const permission = process.allowedNodeEnvironmentFlags.has("--permission")
    ? "--permission"
    : "--experimental-permission";
  const { stdout } = await inProcess(work, { flags: [permission, "--allow-fs-read=*"] });
  await expectSameFit(stdout);
});

test("a bundle takes the module and the worker along", async () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "statboost-"));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const counting = 'process.once("worker", () => console.error("a worker started"));';
  buildSync({
    stdin: {
      contents: `const statboost = require("statboost"); ${counting} (async () => { ${work} })();`,
      resolveDir: import.meta.dirname,
    },
    outfile: path.join(folder, "server.cjs"),
    bundle: true,
    platform: "node",
    minify: true,
    keepNames: true,
    external: ["vega", "vega-lite"],
    logLevel: "error",
  });
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ["server.cjs"], {
    cwd: folder,
    env: { ...process.env, STATBOOST_ENGINE: "" },
  });
  await expectSameFit(stdout);
  expect(JSON.parse(stdout).fallback.advice).toMatch(/serverExternalPackages/);
  expect(stderr).toMatch(/a worker started/);
});
