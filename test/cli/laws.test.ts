import { loadModel, readTable } from "statboost";
import { beforeAll, expect, test } from "vitest";
import { toCsv, workspace } from "../support/command";
import { generator, times } from "../support/random";

const { run, read, write } = workspace();
const { normal, uniform, poisson } = generator(5);
const rows = times(60, () => {
  const [x, years, a] = [normal(), 0.5 + uniform(), 0.1 + 0.8 * uniform()];
  return { x, years, a, b: 1 - a, claims: poisson(years * Math.exp(x)), status: Number(a < 0.7) };
});

beforeAll(() => void write("data.csv", toCsv(rows)));

/** The saved model, and a way to predict the training rows with it. */
async function fitted(family, formula, ...flags) {
  const file = `${family}.json`;
  const fit = ["fit", "data.csv", "-m", "glmboostLSS", "--family", family, "-f", formula];
  const { code, stderr } = await run([...fit, ...flags, "--out", file]);
  expect(code, stderr).toBe(0);
  const predict = async (...own) =>
    readTable(Buffer.from((await run(["predict", file, "data.csv", ...own])).stdout));
  return { model: loadModel(read(file)), predict };
}

test.concurrent("an exposure that only an option names is read, in training and later", async () => {
  const offsets = ["--option", 'offsets={"mu":"years"}'];
  const { model, predict } = await fitted("ZINBLSS", "claims ~ x", ...offsets);
  expect(model.summary().parameters.mu.rowOffset).toBe("log(years)");
  expect(await predict()).toEqual(model.predict(rows, { type: "response" }));
  expect(await predict("--offset", "0")).toEqual(
    model.predict(rows, { type: "response", offset: 0 }),
  );
});

test.concurrent("a time is given as its median, and has quantiles", async () => {
  const { predict } = await fitted("WeibullLSS", "Surv(years, status) ~ x");
  const table = await predict();
  expect(Object.keys(table)).toEqual(["prediction", "mu", "sigma"]);
  expect(await predict("--quantiles", "0.5")).toEqual({ "quantile_0.5": table.prediction });
});

test.concurrent("shares are given by the names of their columns", async () => {
  const { model, predict } = await fitted("DirichletLSS", "cbind(a, b) ~ x");
  const table = await predict();
  expect(Object.keys(table)).toEqual(["share_a", "share_b", "a1", "a2"]);
  expect([...table.share_b]).toEqual(model.predictRows(rows).map(({ shares }) => shares.b));
});
