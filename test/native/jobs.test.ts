import { execFile } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import path from "node:path";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";
import * as statboost from "statboost";
import { describe, expect, test } from "vitest";
import { times } from "../support/random";
import { sample } from "../support/sample";

const { gamboost, glmboost } = statboost;
const data = sample(3000);
const entry = createRequire(import.meta.url).resolve("statboost");

/** Would run for minutes, so a test that finishes shows that it was stopped. */
const endless = { family: "laplace", mstop: 10_000_000 };
const endlessScript = (options = "") => `
  const x = Float64Array.from({ length: 200000 }, (_, row) => Math.sin(row));
  require(${JSON.stringify(entry)}).gamboost("y ~ x", { x, y: x.map(Math.exp) }, { ...${JSON.stringify(endless)}, onProgress: started, ${options} });`;
const slowFamily = "family: { ngradient: (y) => y, loss: (y) => y, offset: () => 0 }";

test("progress runs from the first iteration to the last, while the event loop turns", async () => {
  const events: { done: number }[] = [];
  let turned = false;
  setImmediate(() => {
    turned = true;
  });
  const model = await gamboost("outcome ~ x + z", data, {
    family: "binomial",
    mstop: 3000,
    onProgress: (event) => events.push(event),
  });
  expect(turned).toBe(true);
  expect(events[0].done).toBe(1);
  expect(events.at(-1)).toEqual({ done: 3000, total: 3000, risk: model.risk().at(-1) });
});

describe("a signal", () => {
  const reason = new Error("enough");

  test("stops a fit, and rejects with its reason", async () => {
    const controller = new AbortController();
    const options = {
      ...endless,
      signal: controller.signal,
      onProgress: () => controller.abort(reason),
    };
    await expect(gamboost("y ~ x + z", data, options)).rejects.toBe(reason);
    await expect(gamboost("y ~ x + z", data, options)).rejects.toBe(reason);
  });

  test("stops resampling and extending, and leaves the model usable", async () => {
    const model = await gamboost("y ~ x + z", data, { family: "laplace", mstop: 5 });
    await expect(
      model.cvrisk({ grid: [endless.mstop], signal: AbortSignal.timeout(30) }),
    ).rejects.toMatchObject({ name: "TimeoutError" });
    await expect(
      model.setMstop(endless.mstop, { signal: AbortSignal.timeout(30) }),
    ).rejects.toMatchObject({ name: "TimeoutError" });
    expect(model.mstop).toBe(5);
    expect((await model.setMstop(6)).mstop).toBe(6);
  });

  test("withdraws fits that are still waiting", async () => {
    const controller = new AbortController();
    const fits = times(8, () => gamboost("y ~ x", data, { ...endless, signal: controller.signal }));
    setTimeout(() => controller.abort(reason), 20);
    expect(await Promise.allSettled(fits)).toEqual(
      times(8, () => ({ status: "rejected", reason })),
    );
    expect((await glmboost("y ~ x", data)).mstop).toBe(100);
  });
});

test("an exception in onProgress rejects the fit", async () => {
  const failure = new Error("mine");
  const onProgress = () => {
    throw failure;
  };
  await expect(gamboost("y ~ x", data, { ...endless, onProgress })).rejects.toBe(failure);
});

test("a long fit does not hold up short ones, and concurrent fits agree", async () => {
  const controller = new AbortController();
  const long = gamboost("y ~ x", data, { ...endless, signal: controller.signal }).catch(
    ({ name }) => name,
  );
  const short = await Promise.all(times(12, () => gamboost("y ~ x + z", data)));
  controller.abort();
  expect(new Set(short.map((model) => JSON.stringify(model))).size).toBe(1);
  expect(await long).toBe("AbortError");
});

describe.each([
  ["a native family", ""],
  ["a family that calls back", slowFamily],
])("in the middle of a fit with %s", (_, options) => {
  test("the process can exit", async () => {
    const script = `const started = () => process.exit(7); ${endlessScript(options)}`;
    await expect(promisify(execFile)(process.execPath, ["-e", script])).rejects.toMatchObject({
      code: 7,
      stderr: "",
    });
  });

  test("workers can be terminated", async () => {
    const script = `const started = () => require("node:worker_threads").parentPort.postMessage(0); ${endlessScript(options)}`;
    const exits = times(4, async () => {
      const worker = new Worker(script, { eval: true });
      await once(worker, "message");
      return worker.terminate();
    });
    expect(await Promise.all(exits)).toEqual([1, 1, 1, 1]);
  });
});

test("import and require give the same objects, and load nothing that is not yet needed", async () => {
  expect(createRequire(import.meta.url)("statboost").InputError).toBe(statboost.InputError);
  const script = 'require("statboost"); console.log(Object.keys(require.cache).join())';
  const { stdout } = await promisify(execFile)(process.execPath, ["-e", script]);
  const files = stdout.trim().split(",");
  const ours = files.filter((file) => !file.includes("fastest-levenshtein"));
  expect(ours.map((file) => path.basename(file))).toEqual(["index.js", "core.js"]);
});
