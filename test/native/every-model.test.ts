import { once } from "node:events";
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { loadModel } from "statboost";
import { describe, expect, test } from "vitest";
import { everyModel, predictionOf, tableFor } from "../support/every-model";

const data = tableFor();
const entry = createRequire(import.meta.url).resolve("statboost");

describe.each(everyModel)("$kind in a server or an app", ({ kind, train }) => {
  test("is untouched by what happens to its input during the fit", async () => {
    const own = structuredClone(data);
    const pending = train(own, {}, 5);
    structuredClone(own.x, { transfer: [own.x.buffer] });
    for (const column of [
      own.y,
      own.count,
      own.time,
      own.g,
      own.o.codes,
      ...own.curve,
      ...own.signal,
    ])
      column.fill(0);
    expect(predictionOf(await pending, data)).toEqual(predictionOf(await train(data, {}, 5), data));
  });

  test("reports progress, and stops when told", async () => {
    const [controller, reason] = [new AbortController(), new Error("enough")];
    const options = { signal: controller.signal, onProgress: () => controller.abort(reason) };
    await expect(train(data, options, 100_000)).rejects.toBe(reason);
  });

  test("crosses to another thread, and its results come back, by structured cloning", async () => {
    const model = await train(data, {}, 5);
    const script = `
      const { parentPort, workerData: [clone, data] } = require("node:worker_threads");
      const model = require(${JSON.stringify(entry)}).loadModel(clone);
      parentPort.postMessage([(${predictionOf})(model, data), model.warnings, model.summary?.()]);`;
    const [results] = await once(
      new Worker(script, { eval: true, workerData: [model, data] }),
      "message",
    );
    expect(results).toEqual([predictionOf(model, data), model.warnings, model.summary?.()]);
  });

  test("saves no training rows unless asked", async () => {
    const model = await train(data, {}, 5);
    const text = JSON.stringify(model);
    expect(loadModel(text).kind).toBe(kind);
    // The extremes of a column and the cuts of a tree are values of the data; most others must be absent.
    for (const column of [data.x, data.y])
      expect(column.filter((value) => text.includes(String(value))).length).toBeLessThan(
        column.length / 2,
      );
  });
});
