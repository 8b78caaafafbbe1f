import { expect, test } from "vitest";
import { inProcess } from "../support/child";

const refusal = "try { statboost.engine() } catch (e) { console.log(e.code, e.message) }";

test("a binary that loads is used, without a word", async () => {
  const { stdout, stderr } = await inProcess("console.log(JSON.stringify(statboost.engine()))", {
    env: { STATBOOST_THREADS: "3", STATBOOST_SIMD: "baseline" },
  });
  expect(JSON.parse(stdout)).toEqual({ name: "native", simd: "baseline", threads: 3 });
  expect(stderr).toBe("");
});

test("STATBOOST_ENGINE=native never falls back", async () => {
  const env = { STATBOOST_ENGINE: "native" };
  const { stdout } = await inProcess(refusal, { env, flags: ["--no-addons"] });
  expect(stdout).toMatch(/^NO_ADDON .*STATBOOST_ENGINE is "native".*drop --no-addons/);
});

test("an engine that does not exist is refused", async () => {
  const { stdout } = await inProcess(refusal, { env: { STATBOOST_ENGINE: "wsam" } });
  expect(stdout).toMatch(/^BAD_OPTION STATBOOST_ENGINE must be "native" or "wasm", not "wsam"/);
});
