import { autoboost, bt, glmboost, loadModel, readTable, stabsel } from "statboost";
import { beforeAll, expect, test } from "vitest";
import { toCsv, workspace } from "../support/command";
import { generator, times } from "../support/random";

const { run, read, write } = workspace();
const { normal, pick } = generator(2);
const rows = times(150, () => {
  const [x, z, noise, g] = [normal(), normal(), normal(), pick(["01", "02", "03", "4x", "5x"])];
  const y = 2 * x + (g === "01" ? 2 : 0) + Math.exp(z / 2) * normal();
  return { x, z, noise, g, y };
});

beforeAll(() => void write("data.csv", toCsv(rows)));

async function succeed(args, input?) {
  const { code, stdout, stderr } = await run(args, input);
  expect(code, stderr).toBe(0);
  return stdout;
}

/** Fits, and returns the saved model, the printed result, and a way to predict the training rows. */
async function fitted(name, args) {
  const file = `${name}.json`;
  const result = JSON.parse(await succeed(["fit", "data.csv", ...args, "--out", file, "--json"]));
  const predict = async (...flags) =>
    readTable(Buffer.from(await succeed(["predict", file, "data.csv", ...flags])));
  return { model: loadModel(read(file)), result, predict, file };
}

test.concurrent("a multinomial model gives a column for each class", async () => {
  const { model, predict } = await fitted("classes", [
    "-f",
    "g ~ bols(y) + bols(x)",
    "-m",
    "mboost",
    "--family",
    "multinomial",
  ]);
  const table = await predict();
  expect(table.probability_01).toEqual(model.predict(rows, { type: "probabilities" })["01"]);
  const link = await predict("--type", "link");
  expect(Object.values(link).flatMap((values) => [...values])).toEqual([...model.predict(rows)]);
});

test.concurrent("gamboostLSS takes a formula for each parameter", async () => {
  const formulas = ["-f", "mu: y ~ x + g", "-f", "sigma: y ~ z"];
  const { model, result, predict, file } = await fitted("lss", [
    "-m",
    "gamboostLSS",
    ...formulas,
    "--family",
    "GaussianLSS",
    "--cv",
    "--folds",
    "3",
    "--mstop",
    "60",
  ]);
  expect(model.formula).toEqual({ mu: "y ~ x + g", sigma: "y ~ z" });
  expect(model.mstop).toEqual(result.validation.best);
  expect(await predict()).toEqual(model.predict(rows, { type: "response" }));
  expect(await predict("--quantiles", "0.9")).toEqual({
    "quantile_0.9": Float64Array.from(model.quantiles(rows, [0.9]), ([value]) => value),
  });
  expect(await succeed(["explain", file, "data.csv", "--row", "0"])).toMatch(
    /Parameter mu.*Parameter sigma/s,
  );
});

test.concurrent("lincde gives the mean and quantiles, or the density of the response", async () => {
  const { model, result, predict, file } = await fitted("lincde", [
    "-m",
    "lincde",
    "-f",
    "y ~ x + g",
    "--mstop",
    "20",
    "--cv",
    "--folds",
    "3",
  ]);
  expect(model.nTrees).toBe(result.validation.best);
  const table = await predict();
  expect(table.mean).toEqual(model.predict(rows, { type: "mean" }));
  expect([...table["quantile_0.95"]]).toEqual(model.quantiles(rows, 0.95).map(([value]) => value));
  expect(await predict("--type", "density")).toEqual({ density: model.predict(rows) });
  expect(await succeed(["explain", file, "data.csv", "--row", "0"])).toMatch(/^Row 0\nPrediction/);
});

test.concurrent("stabsel selects as the library does, by the lasso or by boosting", async () => {
  const command = ["stabsel", "data.csv", "--q", "2", "--cutoff", "0.9", "--json"];
  const options = { q: 2, cutoff: 0.9, seed: 1 };
  const lasso = JSON.parse(await succeed([...command, "--target", "y"]));
  const matrices = { x: rows.map(({ y, ...others }) => others), y: rows.map(({ y }) => y) };
  expect(lasso.max).toEqual([...(await stabsel(matrices, options)).max]);
  expect(lasso.selected).toContain("x");
  const boosted = JSON.parse(await succeed([...command, "-f", "y ~ .", "-m", "glmboost"]));
  const model = await glmboost("y ~ .", rows, { mstop: 1000 });
  expect(boosted.max).toEqual([...(await stabsel(model, options)).max]);
});

test.concurrent("--target fits autoboost, and says what it chose", async () => {
  const { model, result, predict, file } = await fitted("auto", [
    "--target",
    "y",
    "--ignore",
    "noise",
  ]);
  expect(model.serialize()).toEqual((await autoboost(rows, "y", { ignore: "noise" })).serialize());
  expect(result.choices.family.name).toBe("gaussian");
  expect(await predict()).toEqual({ prediction: model.predict(rows, { type: "response" }) });
  const stdout = await succeed(["predict", file, "-", "--json"], "x,z,g\n,1,01\n");
  expect(JSON.parse(stdout)[0].prediction).toBe(model.predict([{ x: null, z: 1, g: "01" }])[0]);
});

test.concurrent.each(["mermboost", "glmermboost"])("%s holds out whole clusters", async (kind) => {
  const { model, result, predict } = await fitted(kind, [
    "-m",
    kind,
    "-f",
    "y ~ x + z + (1 | g)",
    "--cv",
    "--mstop",
    "40",
  ]);
  expect(result.validation).toMatchObject({ best: model.mstop, folds: 5 });
  expect(await predict("--option", "RE=false")).toEqual({
    prediction: model.predict(rows, { RE: false }),
  });
});

test.concurrent("true and false keep their names as classes", async () => {
  const text = toCsv(rows.map(({ x, y }) => ({ x, high: y > 0 ? "TRUE" : "FALSE" })));
  const saved = await succeed(
    ["fit", "-", "-f", "high ~ x", "--family", "binomial", "-o", "-"],
    text,
  );
  expect(loadModel(saved).levels).toEqual(["false", "true"]);
});

test.concurrent("bt keeps the trees that cross-validation chose", async () => {
  const formula = "exp(y / 4) ~ x + g";
  const { model, result, predict } = await fitted("bt", [
    "-m",
    "bt",
    "-f",
    formula,
    "--nu",
    "0.3",
    "--mstop",
    "30",
    "--cv",
    "--folds",
    "3",
    "--option",
    "tweediePower=2",
  ]);
  const whole = await bt(formula, rows, {
    shrinkage: 0.3,
    nIter: 30,
    cvFolds: 3,
    tweediePower: 2,
    seed: 1,
  });
  expect(result.validation).toMatchObject({ best: whole.perf("cv"), folds: 3 });
  expect(model.nIter).toBe(whole.perf("cv"));
  expect(await predict()).toEqual({
    prediction: whole.predict(rows, { nIter: "cv", type: "response" }),
  });
});

test.concurrent("blackboost is fitted and applied", async () => {
  const { model, predict } = await fitted("trees", ["-m", "blackboost", "-f", "y ~ ."]);
  expect(model.kind).toBe("blackboost");
  expect(await predict()).toEqual({ prediction: model.predict(rows) });
});

test.concurrent("a report comes with the fit, or later from the model and its rows", async () => {
  write("flags.csv", toCsv(rows.map(({ x, g, y }) => ({ "<script>x": x, g, w: 2, high: y > 0 }))));
  const fit = [
    "fit",
    "flags.csv",
    "-f",
    "high ~ `<script>x` + g",
    "--family",
    "binomial",
    "--weights",
    "w",
  ];
  await succeed([...fit, "--cv", "--mstop", "50", "--out", "flags.json", "--report", "flags.html"]);
  const later = await succeed(["report", "flags.json", "flags.csv", "--title", "High & low"]);
  expect(later).toMatch(/High &(?:amp|#38); low/);
  for (const page of [read("flags.html"), later]) {
    expect(page).toMatch(/^<!doctype html>.*<svg.*&(?:lt|#60);script/is);
    expect(page).not.toContain("<script>x");
  }
  const others = read("flags.csv").replace(/.*\n$/, "");
  expect(await run(["report", "flags.json", "-"], others)).toMatchObject({
    code: 3,
    stderr: expect.stringContaining("not the rows"),
  });
});
