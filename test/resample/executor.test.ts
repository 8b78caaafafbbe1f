import vm from "node:vm";
import fc from "fast-check";
import { cv, foldBands, gamboost, glmboost, report, runTask, stabsel } from "statboost";
import { expect, test } from "vitest";
import { everyModel, predictionOf, tableFor } from "../support/every-model";
import { resamplings } from "../support/resamplings";
import { expectRefusal, sample } from "../support/sample";

const inProcess = {
  runs: 0,
  async run({ shared, tasks, report }) {
    this.runs++;
    const answers: Uint8Array[] = [];
    for (const task of tasks.toReversed()) report(answers.unshift(await runTask(shared, task)));
    return answers;
  },
};

test.each(resamplings)(
  "%s gives the local result through an executor, in one run",
  async (_, resample) => {
    const before = inProcess.runs;
    expect(await resample({ executor: inProcess })).toEqual(await resample({}));
    expect(inProcess.runs).toBe(before + 1);
  },
);

test("what cannot be sent, and answers that are lost or garbled, are errors", async () => {
  const data = sample();
  const family = { ngradient: (y) => y, loss: (y) => y, offset: () => 0 };
  await expectRefusal(
    (await gamboost("y ~ x", data, { family })).cvrisk({ executor: inProcess }),
    "UNSUPPORTED",
    /functions of your own/,
  );
  const model = await gamboost("y ~ x", data);
  await expectRefusal(
    model.cvrisk({ executor: { run: async () => [] } }),
    "EXECUTOR_FAILED",
    /0 of 25/,
  );
  await expectRefusal(
    model.cvrisk({ executor: { run: async ({ tasks }) => tasks.map(() => Uint8Array.of(1)) } }),
    "EXECUTOR_FAILED",
    /bytes/,
  );
  await expectRefusal(model.cvrisk({ executor: () => {} }), "BAD_OPTION", /run\(\)/);
});

/** The bytes of the one run that `resample` makes, whose result must be the local one. */
async function sent(resample) {
  let seen: { shared: Uint8Array; tasks: Uint8Array[] };
  const run = (given) => {
    seen = given;
    return inProcess.run(given);
  };
  expect(await resample({ executor: { run } })).toEqual(await resample({}));
  return seen;
}

const kindOf = (wanted) => everyModel.find(({ kind }) => kind === wanted);
const trained = (kind) => kindOf(kind).train(tableFor(), {}, 5);
const rows = sample(500);
const linear = await glmboost("y ~ x + z", rows, { mstop: 5 });
const labels = Array.from(rows.x, (_, row) => row % 7);

test.each(
  Object.entries({
    bootstrap: { B: 4 },
    kfold: { type: "kfold", B: 7 },
    strata: { type: "subsampling", B: 4, strata: labels },
    groups: { groups: labels, B: 3 },
    time: { time: labels, B: 3 },
  }),
)("folds by %s travel without their weights", async (_, drawing) => {
  const folds = cv(linear, drawing);
  const { tasks } = await sent((options) => linear.cvrisk({ ...options, folds }));
  for (const task of tasks) expect(task.length).toBeLessThan(300);
});

test("so do the usual folds, and both halves of a pair of subsamples", async () => {
  const usual = await sent((options) => linear.cvrisk({ ...options, seed: 1 }));
  const x = { x: rows.x, z: rows.z, w: rows.w, hour: rows.hour };
  const paired = await sent((options) =>
    stabsel({ x, y: rows.y }, { ...options, q: 1, cutoff: 0.9, B: 4, seed: 1 }),
  );
  for (const task of [...usual.tasks, ...paired.tasks]) expect(task.length).toBeLessThan(300);
});

test("a fold that was edited after it was drawn travels as it is", async () => {
  const folds = cv(linear, { B: 4, seed: 1 });
  folds.weights[2][17] += 1;
  const { tasks } = await sent((options) => linear.cvrisk({ ...options, folds }));
  expect(tasks.map((task) => task.length > 8 * 500)).toEqual([false, false, true, false]);
});

const twoFolds = { folds: cv(linear, { B: 2, seed: 1 }) };
const byWayOf = (deliver) => ({
  ...twoFolds,
  executor: { run: ({ shared, tasks }) => Promise.all(tasks.map((task) => deliver(shared, task))) },
});

test.each(
  Object.entries({
    "of another realm": (bytes) => vm.runInNewContext("Uint8Array.from(bytes)", { bytes }),
    "at an odd offset": (bytes) => Uint8Array.of(0, ...bytes).subarray(1),
    "as an ArrayBuffer": (bytes) => bytes.slice().buffer,
    "as the JSON of a Buffer": (bytes) => JSON.parse(JSON.stringify(Buffer.from(bytes))),
  }),
)("bytes may come %s", async (_, carry) => {
  const options = byWayOf(async (shared, task) => carry(await runTask(carry(shared), carry(task))));
  expect(await linear.cvrisk(options)).toEqual(await linear.cvrisk(twoFolds));
});

test("a changed, missing or added byte is refused, wherever it is", async () => {
  const damages = [
    (bytes, place, bits) => bytes.map((byte, k) => (k === place ? byte ^ bits : byte)),
    (bytes, place) => bytes.subarray(0, place),
    (bytes, place, bits) => Uint8Array.from(Array.from(bytes).toSpliced(place, 0, bits)),
  ];
  const places = fc.oneof(fc.nat(200), fc.nat());
  const choices = [
    fc.constantFrom(...damages),
    fc.nat(2),
    places,
    fc.integer({ min: 1, max: 255 }),
  ];
  await fc.assert(
    fc.asyncProperty(...choices, async (damage, target, place, bits) => {
      const carry = (bytes, k) =>
        k === target ? damage(bytes, place % bytes.length, bits) : bytes;
      const options = byWayOf(async (shared, task) =>
        carry(await runTask(carry(shared, 0), carry(task, 1)), 2),
      );
      await expectRefusal(linear.cvrisk(options), "EXECUTOR_FAILED", /delivered bytes|release/);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("bytes in the wrong place are refused", async () => {
  const swapped = byWayOf((shared, task) => runTask(task, shared));
  await expectRefusal(linear.cvrisk(swapped), "EXECUTOR_FAILED", /runTask takes the shared/);
  const echoed = byWayOf((_, task) => task);
  await expectRefusal(linear.cvrisk(echoed), "EXECUTOR_FAILED", /runTask did not make/);
});

/** The same bytes as another release would have written them, by the layout in wire.ts. */
function fromRelease(bytes, release) {
  const text = Buffer.from(bytes).toString("latin1");
  const stamp = (known) => release.padEnd(known.length);
  const other = Uint8Array.from(
    Buffer.from(text.replace(/(?<="release":")[^"]*/, stamp), "latin1"),
  );
  const words = new Int32Array(other.buffer);
  words[3] = words.subarray(4).reduce((sum, word) => {
    const mixed = Math.imul(sum ^ word, 0x9e3779b1);
    return mixed ^ (mixed >>> 15);
  }, words[0]);
  return other;
}

test.each([
  [(bytes) => fromRelease(bytes, "9.9.9"), "statboost 9.9.9"],
  [(bytes) => bytes.with(4, 2), "a release with format 2"],
  [() => Uint8Array.of(0xff, 0x0f, 0x6f), "an earlier release"],
])("another release is named, on either side", async (carry, sender) => {
  const ofTask = byWayOf((shared, task) => runTask(carry(shared), task));
  await expectRefusal(linear.cvrisk(ofTask), "EXECUTOR_FAILED", RegExp(`task is from ${sender}`));
  const ofWorker = byWayOf(async (shared, task) => carry(await runTask(shared, task)));
  await expectRefusal(linear.cvrisk(ofWorker), "EXECUTOR_FAILED", RegExp(`worker has ${sender}`));
});

test("an abort ends the wait for an executor that ignores it", async () => {
  const controller = new AbortController();
  const executor = { run: () => new Promise(() => controller.abort("enough")) };
  await expect(linear.cvrisk({ executor, signal: controller.signal })).rejects.toBe("enough");
});

test.each(everyModel)(
  '$kind with "auto" sends its folds, and chooses as it does here',
  async ({ train }) => {
    const [data, before] = [tableFor(), inProcess.runs];
    const model = await train(data, { executor: inProcess, folds: 2 }, "auto");
    expect(inProcess.runs).toBeGreaterThan(before);
    const local = await train(data, { folds: 2 }, "auto");
    expect(model.tuning).toEqual(local.tuning);
    expect(predictionOf(model, data)).toEqual(predictionOf(local, data));
  },
);

test("stabsel says that a fitfun of one's own stays here", async () => {
  const fitfun = () => ({ selected: [true, false, false] });
  const { warnings } = await stabsel(
    { x: { x: rows.x, z: rows.z, w: rows.w }, y: rows.y },
    { fitfun, q: 1, cutoff: 0.9, B: 2, executor: inProcess },
  );
  expect(warnings.map(({ code }) => code)).toContain("EXECUTOR_UNUSED");
});

test.each(
  Object.entries({
    report: (options) => report(linear, options),
    foldBands: (options) => foldBands(linear, options),
    bt: (options) => kindOf("bt").train(tableFor(), { ...options, cvFolds: 3 }, 5),
    "cvrisk of trees": async (options) => (await trained("bt")).cvrisk(options),
    bootstrapCI: async (options) =>
      (await trained("fdboost")).bootstrapCI({ ...options, bOuter: 3, bInner: 2 }),
    "cvrisk of distributional curves": async (options) =>
      (await trained("fdboostLSS")).cvrisk(options),
  }),
)("%s uses its executor, and does not hide its failure", async (_, resample) => {
  const executor = { run: async () => [] };
  await expectRefusal(resample({ executor }), "EXECUTOR_FAILED", /answered 0 of/);
});
