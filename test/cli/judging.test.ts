import { bt, gamboost, lincdeBoost, loadModel, splitData } from "statboost";
import { beforeAll, expect, test } from "vitest";
import { toCsv, workspace } from "../support/command";
import { generator, times } from "../support/random";

const { run, read, write } = workspace();
const { normal } = generator(4);
const rows = times(120, (k) => {
  const x = normal();
  const y = 8 + Math.sin(x) + x + 0.5 * normal();
  return { x, noise: normal(), unit: `u${k % 12}`, day: k, w: 1 + (k % 3), y, high: y > 9 };
});
const fit = ["fit", "data.csv", "-f", "y ~ x"];

async function json(...args) {
  const { code, stdout, stderr } = await run([...args, "--json"]);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

beforeAll(async () => {
  write("data.csv", toCsv(rows));
  write("bare.csv", "x\n1\n");
  await json(...fit, "--weights", "w", "-o", "model.json");
});

test.concurrent.each([
  ["gamboost", gamboost, "mstop", {}],
  ["gamboost", gamboost, "mstop", { groups: "unit" }],
  ["gamboost", gamboost, "mstop", { time: "day" }],
  ["bt", bt, "nIter", {}],
  ["lincde", lincdeBoost, "nTrees", {}],
])("--mstop auto tunes %s as the library does (%#)", async (name, train, steps, keys) => {
  const flags = Object.entries(keys).flatMap(([key, column]) => [`--${key}`, column]);
  const result = await json(...fit, "-m", name, "--mstop", "auto", "--folds", "3", ...flags);
  const model = await train("y ~ x", rows, { [steps]: "auto", folds: 3, ...keys });
  expect(result.heldOutError).toEqual({ ...model.heldOutError });
});

test.concurrent.each([
  ["auto", ["-f", "y ~ x", "--mstop", "auto", "--groups", "unit", "--seed", "7"]],
  ["cv", ["-f", "y ~ x", "--cv", "--mstop", "80"]],
  ["bt", ["-f", "y ~ x", "-m", "bt", "--cv", "--mstop", "20", "--nu", "0.2"]],
  ["target", ["--target", "y", "--ignore", "high", "--mstop", "auto"]],
])("the terminal and the reports state one held-out figure: %s", async (name, flags) => {
  const [model, page] = [`${name}.json`, `${name}.html`];
  const { heldOutError } = await json("fit", "data.csv", ...flags, "-o", model, "--report", page);
  const later = await run(["report", model, "data.csv"]);
  for (const text of [read(page), later.stdout]) {
    const tiles = [...text.matchAll(/<strong>[^<\d]*([\d.]+)/g)].map((tile) => Number(tile[1]));
    expect(tiles.some((value) => Math.abs(value - heldOutError.error) < 6e-4)).toBe(true);
  }
});

test.concurrent("--cv holds out groups, and warns of a model that learns nothing", async () => {
  const flags = ["-f", "y ~ noise", "--cv", "--mstop", "30", "--groups", "unit"];
  const { stdout, stderr } = await run(["fit", "data.csv", ...flags]);
  expect(stdout).toMatch(/Held-out RMSE: .* for a constant.* group folds/);
  expect(stderr).toContain("does not clearly beat a constant");
});

test.concurrent.each([
  [["--seed", "5"], { seed: 5 }],
  [["--groups", "unit"], { groups: "unit", seed: 1 }],
  [["--time", "day"], { time: "day" }],
])("--test with a share fits on the rest: %j", async (flags, options) => {
  const { train, test: held } = splitData(rows, { test: 0.25, ...options });
  const { metrics } = (await gamboost("y ~ x", train)).evaluate(held);
  expect(await json(...fit, "--test", "0.25", ...flags)).toMatchObject({
    rows: train.length,
    test: { rows: held.length, metrics },
  });
});

test.concurrent("a boolean target is split by class, and its class is a boolean", async () => {
  const flags = ["-f", "high ~ x", "--family", "binomial", "--test", "0.5", "-o", "high.json"];
  const [, [missed, found]] = (await json("fit", "data.csv", ...flags)).test.metrics.confusion;
  const high = rows.filter((row) => row.high).length;
  expect(Math.abs(missed + found - high / 2)).toBeLessThan(1);
  const [first] = await json("predict", "high.json", "bare.csv");
  expect(first.class).toBeTypeOf("boolean");
  expect((await run(["predict", "high.json", "bare.csv"])).stdout).toMatch(
    /^class,probability_false,probability_true\n(true|false),/,
  );
  expect((await json("evaluate", "high.json", "data.csv")).metrics.auc).toBeGreaterThan(0.9);
});

test.concurrent("evaluate weights as in training, or as it is told", async () => {
  const model = loadModel(read("model.json"));
  const evaluate = ["evaluate", "model.json", "data.csv"];
  expect((await json(...evaluate)).metrics).toEqual(model.evaluate(rows).metrics);
  expect((await json(...evaluate, "--weights", "day")).metrics).toEqual(
    model.evaluate(rows, { weights: "day" }).metrics,
  );
  expect(await run(["evaluate", "model.json", "-"], "x;y\n0,5;8\n1;9,5\n")).toMatchObject({
    stdout: expect.stringMatching(/2 rows.*best constant.*rmse/s),
    stderr: expect.stringContaining('weighted by "w"'),
  });
});

test.concurrent("--level sets the interval of a distribution", async () => {
  await json(...fit, "-m", "glmboostLSS", "-o", "lss.json");
  expect((await json("evaluate", "lss.json", "data.csv", "--level", "0.5")).metrics).toEqual(
    loadModel(read("lss.json")).evaluate(rows, { level: 0.5 }).metrics,
  );
});

test.concurrent("the advice on a category that only the test rows have works", async () => {
  const flags = ["fit", "data.csv", "-f", "y ~ x + unit", "--test", "new.csv"];
  write("new.csv", "x,unit,y\n1,u1,9\n0,u2,8\n2,u3,11\n0,other,8\n");
  expect((await run(flags)).stderr).toContain("--unseen-levels");
  const lenient = await json(...flags, "--unseen-levels", "missing", "--report", "new.html");
  expect(lenient.test.rows).toBe(3);
  expect(read("new.html")).toContain("3 values of a test set");
});

test.concurrent("predict passes an option that only the model knows", async () => {
  await json(...fit, "-m", "lincde", "--mstop", "6", "-o", "density.json");
  const [row] = await json("predict", "density.json", "bare.csv", "--option", "unseenLevels=zero");
  expect(Object.keys(row)).toEqual(["mean", "quantile_0.05", "quantile_0.5", "quantile_0.95"]);
  await json(...fit, "-m", "bt", "--mstop", "6", "-o", "trees.json");
  const [prediction] = loadModel(read("trees.json")).at(2).predictRows({ x: 1 });
  expect(await json("predict", "trees.json", "bare.csv", "--option", "nIter=2")).toEqual([
    prediction,
  ]);
});

test.concurrent.each([
  [[...fit, "--mstop", "auto", "--cv"], 2, /not both/],
  [[...fit, "--folds", "3"], 2, /--folds needs/],
  [[...fit, "--groups", "unit"], 2, /--groups needs/],
  [[...fit, "--time", "day", "--test", "data.csv"], 2, /--time needs/],
  [[...fit, "--mstop", "auto", "--groups", "unti"], 3, /Did you mean "unit"/],
  [[...fit, "--mstop", "auto", "--folds", "1"], 2, /--folds must/],
  [[...fit, "--test", "20"], 2, /share between 0 and 1/],
  [[...fit, "--test", "absent.csv"], 3, /absent.csv: There is no such file/],
  [[...fit, "--test", "bare.csv"], 3, /bare.csv: There is no column "y"/],
  [[...fit, "--test", "bare.csv", "-o", "bare.csv"], 2, /is an input/],
  [[...fit, "--unseen-levels", "zero"], 2, /needs --test/],
  [["fit", "data.csv", "-m", "compboost", "-f", "y ~ bbs(x)"], 2, /plain columns, which bbs\(x\)/],
  [["fit", "data.csv", "-m", "compboost", "-t", "y", "--ignore", "nose"], 3, /"nose"/],
  [["stabsel", "data.csv", "-f", "y ~ .", "--mstop", "auto"], 2, /must be a number/],
  [["evaluate", "model.json", "bare.csv"], 3, /no column "y"/],
  [["evaluate", "model.json", "data.csv", "--level", "0.5"], 2, /--level applies only/],
  [["evaluate", "model.json", "data.csv", "--weights", "v"], 3, /"v"/],
])("%j ends with the code %i and a message", async (args, code, message) => {
  expect(await run(args)).toMatchObject({
    code,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});
