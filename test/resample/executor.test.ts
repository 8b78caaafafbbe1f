import { gamboost, runTask } from "statboost";
import { expect, test } from "vitest";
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
