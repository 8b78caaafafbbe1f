import {
  autoboost,
  blackboost,
  gamboost,
  glmboost,
  glmboostLSS,
  loadModel,
  report,
} from "statboost";
import { expect, test } from "vitest";
import { expectRefusal, sample } from "../support/sample";

const { x, z, y } = sample();
const status = x.map((_, row) => Number(row % 3 > 0));
const data = { x, z, time: y.map((value) => Math.exp(value / 4)), status };
const coded = { ...data, status: status.map((value) => value + 1) };
const options = { family: "coxPH", mstop: 10 } as const;

test.each([glmboost, gamboost, blackboost])(
  "a status of 1 and 2 is 0 and 1 in %o",
  async (train) => {
    const plain = await train("Surv(time, status) ~ x + z", data, options);
    const model = await train(
      "survival::Surv(event = status, time = time) ~ x + z",
      coded,
      options,
    );
    expect(model.risk()).toEqual(plain.risk());
    expect(loadModel(model.toJSON(), { data: coded }).fitted()).toEqual(plain.fitted());
  },
);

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

test.each(["Surv(time, status)", "Surv(time)"])("%s is named as it was written", async (name) => {
  const page = await report(await glmboost(`${name} ~ x`, coded, options));
  expect(page).toContain(`<h1>A model of ${name}</h1>`);
  for (const train of [glmboost, glmboostLSS])
    await expect(train(`${name} ~ x`, coded)).rejects.toThrow(`${name} needs the family`);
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

test("a status of text is refused with advice that works, and so is a type", async () => {
  const worded = { ...data, status: status.map((value) => (value ? "dead" : "alive")) };
  const refused = glmboost("Surv(time, status) ~ x", worded, options);
  await expectRefusal(refused, "BAD_RESPONSE", /as in Surv\(time, status == "dead"\)/);
  const model = await glmboost('Surv(time, status == "dead") ~ x', worded, options);
  expect(model.risk()).toEqual((await glmboost("Surv(time, status) ~ x", data, options)).risk());
  const left = glmboost('Surv(time, status, type = "left") ~ x', data, options);
  await expectRefusal(left, "BAD_FORMULA", /takes no type/);
});
