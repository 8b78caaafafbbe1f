import { gamboost, glmboost } from "statboost";
import { expect, test } from "vitest";
import { inProcess } from "../support/child";
import { expectClose } from "../support/close";
import { sample } from "../support/sample";

const data = sample(20_000);
const squaredError = {
  ngradient: (y, f) => y.map((value, row) => value - f[row]),
  loss: (y, f) => y.map((value, row) => (value - f[row]) ** 2),
  offset: () => 0,
};

test("timers run all through a fit, and one of them can stop it", async () => {
  const controller = new AbortController();
  let [begun, ticks] = [false, 0];
  const timer = setInterval(() => begun && ++ticks === 20 && controller.abort(), 1);
  const fit = gamboost("y ~ x + z", data, {
    family: "laplace",
    mstop: 10_000_000,
    signal: controller.signal,
    onProgress: () => {
      begun = true;
    },
  });
  await expect(fit).rejects.toMatchObject({ name: "AbortError" });
  clearInterval(timer);
  expect((await glmboost("y ~ x", data)).mstop).toBe(100);
});

test("folds spread over workers, with one count of progress and the same bits", async () => {
  const { stdout } = await inProcess(
    `let workers = 0;
    process.on("worker", () => workers++);
    const x = Array.from({ length: 300 }, (_, row) => Math.sin(row));
    const model = await statboost.gamboost("y ~ x", { x, y: x.map(Math.exp) });
    const alone = await model.cvrisk({ seed: 1, threads: 1 });
    const [before, events] = [workers, []];
    const spread = await model.cvrisk({ seed: 1, onProgress: (event) => events.push(event) });
    console.log(JSON.stringify({ before, workers, events, alone, spread }));`,
    { env: { STATBOOST_ENGINE: "wasm", STATBOOST_THREADS: "3" } },
  );
  const { before, workers, events, alone, spread } = JSON.parse(stdout);
  expect([before, workers]).toEqual([1, 3]);
  expect(spread).toEqual(alone);
  const done = events.map((event) => event.done);
  expect(done).toEqual([...new Set(done)].sort((a, b) => a - b));
  expect(events.at(-1)).toEqual({ done: 25, total: 25 });
});

test("a user's function is called from a worker, with long answers, and may use a model", async () => {
  const plain = await glmboost("y ~ x + z", data, { mstop: 5, offset: 0 });
  const ngradient = (y, f) => {
    plain.predict({ x: [1], z: [2] });
    return squaredError.ngradient(y, f);
  };
  const own = await glmboost("y ~ x + z", data, {
    mstop: 5,
    family: { ...squaredError, ngradient },
  });
  expectClose(own.fitted(), plain.fitted(), 1e-12);
});

test("what a user's function throws in one fold rejects the whole, as it was thrown", async () => {
  const failure = { mine: true };
  let fitted = false;
  const ngradient = (y, f) => {
    if (fitted) throw failure;
    return squaredError.ngradient(y, f);
  };
  const model = await glmboost("y ~ x", sample(), { family: { ...squaredError, ngradient } });
  fitted = true;
  await expect(model.cvrisk({ threads: 2 })).rejects.toBe(failure);
  fitted = false;
  expect((await model.cvrisk({ threads: 2 })).mstop).toBeGreaterThan(0);
});

test("without shared memory, a user's function is called in place", async () => {
  const { stdout } = await inProcess(
    `delete globalThis.SharedArrayBuffer;
    const family = { ngradient: ${squaredError.ngradient}, loss: ${squaredError.loss}, offset: () => 0 };
    const data = { x: [-1, 0, 1], y: [-2, 0, 2] };
    const model = await statboost.glmboost("y ~ x", data, { family, mstop: 1 });
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    const stopped = await model.setMstop(10_000_000, options).catch(({ name }) => name);
    console.log(model.fitted()[2].toFixed(6), stopped);`,
    { env: { STATBOOST_ENGINE: "wasm" } },
  );
  expect(stdout).toBe("0.200000 AbortError\n");
});
