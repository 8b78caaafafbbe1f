import { autoboost, blackboost, gamboost, glmboost, loadModel } from "statboost";
import { expect, test } from "vitest";
import { expectRefusal, sample } from "../support/sample";

const { x, z, y } = sample();
const status = x.map((_, row) => Number(row % 3 > 0));
const data = { x, z, time: y.map((value) => Math.exp(value / 4)), status };
const coded = { ...data, status: status.map((value) => value + 1) };
const options = { family: "coxPH", mstop: 10 } as const;

test.each([glmboost, gamboost, blackboost])("a status of 1 and 2 is 0 and 1 in %o", async (fit) => {
  const plain = await fit("Surv(time, status) ~ x + z", data, options);
  const model = await fit("survival::Surv(event = status, time = time) ~ x + z", coded, options);
  expect(model.risk()).toEqual(plain.risk());
  expect(loadModel(model.toJSON(), { data: coded }).fitted()).toEqual(plain.fitted());
});

test("new rows are read with the coding of the training rows", async () => {
  const model = loadModel((await glmboost("Surv(time, status) ~ x", coded, options)).toJSON());
  const plain = await glmboost("Surv(time, status) ~ x", data, options);
  expect(model.evaluate(coded).metrics).toEqual(plain.evaluate(data).metrics);
  expect(model.formula).toBe("Surv(time, status) ~ x");
  await expectRefusal(() => model.evaluate(data), "BAD_RESPONSE", /status - 1/);
});

test("Surv(time), like a status that is all 1, has only events", async () => {
  const events = { ...data, status: status.map(() => 1) };
  const model = await glmboost("Surv(time) ~ x", data, options);
  expect(model.risk()).toEqual((await glmboost("Surv(time, status) ~ x", events, options)).risk());
});

test("autoboost reads the same codes", async () => {
  const plain = await autoboost(data, "Surv(time, status)", { seed: 1 });
  const model = await autoboost(coded, "survival::Surv(time, status)", { seed: 1 });
  expect(model.predict(data)).toEqual(plain.predict(data));
});

test("a status of 0, 1 and 2 is refused", () =>
  expectRefusal(
    glmboost("Surv(time, status) ~ x", { ...data, status: status.with(1, 2) }, options),
    "BAD_RESPONSE",
    /has 2, and 0 in row 0.*status == 2/,
  ));
