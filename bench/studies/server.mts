// How fitting treats the process around it: the event loop, files, aborts, memory and exits.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs/promises";
import { createHistogram, type Histogram, monitorEventLoopDelay } from "node:perf_hooks";
import { setImmediate, setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import {
  autoboost,
  blackboost,
  boostComponents,
  bt,
  fdboost,
  gamboost,
  gamboostLSS,
  glmboost,
  lincdeBoost,
  mermboost,
  type RunOptions,
  stabsel,
} from "statboost";
import { column, covariatesOf, Draws, gaussian, smooth, splinesOf } from "../data.mjs";

const here = fileURLToPath(import.meta.url);
const data = gaussian(smooth, 100_000, 10);
const formula = `y ~ ${splinesOf(data)}`;
const endless = 1_000_000;
const milliseconds = (value: number): string => `${value.toFixed(1)} ms`;

async function concurrentFits(): Promise<void> {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  const fits: Promise<unknown>[] = [];
  const statTimes = createHistogram();
  let [slowestCall, finished] = [0, false];
  const stats = (async () => {
    while (!finished) {
      const start = process.hrtime.bigint();
      await fs.stat(here);
      statTimes.record(process.hrtime.bigint() - start);
      await setTimeout(2);
    }
  })();
  delay.enable();
  // One a turn of the event loop, as requests arrive.
  for (let k = 0; k < 32; k++) {
    const called = performance.now();
    fits.push(gamboost(formula, data, { family: "huber", mstop: 100 }));
    slowestCall = Math.max(slowestCall, performance.now() - called);
    await setImmediate();
  }
  await Promise.all(fits);
  delay.disable();
  finished = true;
  await stats;
  const spread = (times: Histogram): string =>
    `${milliseconds(times.percentile(99) / 1e6)} at the 99th percentile, at most ${milliseconds(times.max / 1e6)}`;
  console.log(`32 concurrent fits of 100,000 × 10: event-loop delay ${spread(delay)}`);
  console.log(`  fs.stat ${spread(statTimes)}`);
  console.log(
    `  the slowest call, which copies its data, returned in ${milliseconds(slowestCall)}`,
  );
}

async function aborts(): Promise<void> {
  const counts = {
    ...covariatesOf(data),
    y: column(100_000, (row) => Math.floor(Math.abs(data.y?.[row] ?? 0))),
  };
  const clustered = { ...data, id: column(100_000, (row) => row % 2000) };
  const draws = new Draws();
  const grid = column(1000, (point) => point);
  const curves = Array.from({ length: 1000 }, () => grid.map(() => draws.normal()));
  const functional = { X: curves, Y: curves, s: grid, t: grid, y: grid };
  const model = await gamboost(formula, data, { family: "laplace", mstop: 1 });
  const fits: Record<string, (options: RunOptions) => Promise<unknown>> = {
    gamboost: (options) =>
      gamboost(formula, data, { ...options, family: "laplace", mstop: endless }),
    bspatial: (options) =>
      gamboost("y ~ bspatial(x1, x2, knots = 40)", data, { ...options, mstop: endless }),
    cvrisk: (options) => model.cvrisk({ ...options, grid: [endless] }),
    blackboost: (options) => blackboost("y ~ .", data, { ...options, mstop: endless }),
    bt: (options) => bt("y ~ .", counts, { ...options, nIter: 100_000, shrinkage: 0.01 }),
    lincdeBoost: (options) => lincdeBoost("y ~ .", data, { ...options, nTrees: 100_000, alpha: 1 }),
    mermboost: (options) =>
      mermboost(`${formula} + (1 | id)`, clustered, { ...options, mstop: 10_000 }),
    gamboostLSS: (options) => gamboostLSS(formula, data, { ...options, mstop: endless }),
    boostComponents: (options) =>
      boostComponents({ ...options, data, target: "y", df: 4, iterations: endless }),
    bfpc: (options) => fdboost("y ~ bfpc(X, s)", functional, { ...options, mstop: endless }),
    bhist: (options) =>
      fdboost("Y ~ bhist(X, s, t)", functional, {
        ...options,
        timeformula: "~ bbs(t)",
        mstop: endless,
      }),
    autoboost: (options) => autoboost(data, "y", options),
    stabsel: (options) =>
      stabsel(
        { x: covariatesOf(data), y: data.y ?? [] },
        { ...options, q: 4, cutoff: 0.9, B: 200 },
      ),
  };
  const slowest: string[] = [];
  for (const [name, start] of Object.entries(fits)) {
    let most = 0;
    // Early ones catch the set-up, and late ones the iterations.
    for (const wait of [1, 10, 30, 100, 300]) {
      const controller = new AbortController();
      const ended = start({ signal: controller.signal }).catch((error: unknown) => {
        if (error !== controller.signal.reason) throw error;
      });
      await setTimeout(wait);
      const asked = performance.now();
      controller.abort();
      await ended;
      most = Math.max(most, performance.now() - asked);
    }
    slowest.push(`${name} ${milliseconds(most)}`);
  }
  console.log(`The slowest of 5 aborts: ${slowest.join(", ")}`);
}

async function memory(): Promise<void> {
  setFlagsFromString("--expose-gc");
  const collect: () => void = runInNewContext("gc");
  const small = gaussian(smooth, 1000, 5);
  const sizes: string[] = [];
  for (let fit = 1; fit <= 5000; fit++) {
    const model = await (fit % 2 ? gamboost : glmboost)("y ~ .", small, {
      mstop: 20,
      onProgress: () => {},
    });
    model.predict(small);
    if (fit % 1000 > 0) continue;
    collect();
    await setTimeout(50);
    sizes.push((process.memoryUsage.rss() / 2 ** 20).toFixed(0));
  }
  console.log(`Resident memory after each 1000 of 5000 fits: ${sizes.join(", ")} MB`);
}

async function endings(): Promise<void> {
  const child = spawn(process.execPath, [here, "exit"], { stdio: ["ignore", "pipe", "inherit"] });
  await once(child.stdout, "data");
  const exiting = performance.now();
  const [code] = await once(child, "exit");
  console.log(
    `process.exit() in the middle of a fit: ${milliseconds(performance.now() - exiting)}, exit code ${code}`,
  );
  const worker = new Worker(here);
  await once(worker, "message");
  const terminating = performance.now();
  await worker.terminate();
  console.log(
    `worker.terminate() in the middle of a fit: ${milliseconds(performance.now() - terminating)}`,
  );
}

if (isMainThread && process.argv[2] !== "exit") {
  await memory();
  await concurrentFits();
  await aborts();
  await endings();
} else {
  const onProgress = (): void => {
    if (parentPort) parentPort.postMessage("fitting");
    else process.stdout.write("fitting", () => process.exit(0));
  };
  await gamboost(formula, data, { family: "laplace", mstop: endless, onProgress });
}
