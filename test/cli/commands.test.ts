import fs from "node:fs";
import { cv, gamboost, loadModel, readTable } from "statboost";
import { beforeAll, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { outcome, toCsv, workspace } from "../support/command";
import { generator, times } from "../support/random";

const { run, start, read, write, file } = workspace();
const { normal, pick } = generator(1);
const rows = times(120, (id) => {
  const [x, code] = [normal(), pick(["007", "1.0", "A", "B", "C"])];
  const y = Math.sin(x) + (code === "007" ? 2 : 0) + 0.3 * normal();
  return { id: `0${id}`, x, code, y, grade: y > 0.5 ? "=SUM(A1)" : "<b>low" };
});
const formula = ["--formula", "y ~ x + code"];
const parse = (csv, options?) => readTable(Buffer.from(csv), options);
let fitted: Awaited<ReturnType<typeof run>>;

beforeAll(async () => {
  write("data.csv", toCsv(rows));
  fitted = await run([
    "fit",
    "data.csv",
    ...formula,
    "--cv",
    "--mstop",
    "300",
    "--out",
    "model.json",
  ]);
});

test("fit saves the model that the library gives, and prints its summary", async () => {
  const model = await gamboost("y ~ x + code", rows, { mstop: 300 });
  const { mstop } = await model.cvrisk({ folds: cv(model, { type: "kfold", seed: 1 }) });
  expect(JSON.parse(read("model.json"))).toEqual(model.at(mstop).serialize());
  expect(fitted).toMatchObject({ code: 0, stderr: "Saved the model to model.json.\n" });
  expect(fitted.stdout).toContain(`chose iteration ${mstop}`);
  const { stdout } = await run(["summary", "-", "--json"], read("model.json"));
  expect(JSON.parse(stdout)).toEqual({ ...model.at(mstop).summary() });
});

test("predict writes every bit, and keeps a column as it is spelled", async () => {
  const { stdout, code } = await run(["predict", "model.json", "data.csv", "--keep", "id"]);
  expect(code).toBe(0);
  expect(await parse(stdout)).toEqual({
    id: rows.map(({ id }) => id),
    prediction: loadModel(read("model.json")).predict(rows),
  });
});

test("predict reads stdin as in training, with one result for each row", async () => {
  const { stdout } = await run(["predict", "model.json", "-", "--json"], "x;code\n0,5;1.0\n;007\n");
  const [prediction] = loadModel(read("model.json")).predict([{ x: 0.5, code: "1.0" }]);
  expect(JSON.parse(stdout)).toEqual([{ prediction }, { prediction: null }]);
  const unseen = await run(["predict", "model.json", "-"], "x,code\n1,Z\n");
  expect(unseen).toMatchObject({ code: 3, stderr: expect.stringContaining("--unseen-levels") });
  const lenient = await run(
    ["predict", "model.json", "-", "--unseen-levels", "missing"],
    "x,code\n1,Z\n",
  );
  expect(lenient.stdout).toBe("prediction\nNA\n");
});

test("classes come with their probabilities, and no label becomes a formula", async () => {
  const model = await run(
    ["fit", "-", "-f", "grade ~ x + code", "-m", "glmboost", "--family", "binomial", "-o", "-"],
    read("data.csv"),
  );
  await run(["predict", "-", "data.csv", "--out", "classes.csv"], model.stdout);
  const table = await parse(read("classes.csv"));
  expect(new Set(table.class)).toEqual(new Set(["'=SUM(A1)", "<b>low"]));
  expect(table["probability_=SUM(A1)"]).toEqual(
    loadModel(model.stdout).predict(rows, { type: "response" }),
  );
});

test("explain sums to the prediction", async () => {
  const { stdout } = await run(["explain", "model.json", "data.csv", "--row", "3,5", "--json"]);
  const sums = JSON.parse(stdout).map(({ offset, contributions }) =>
    contributions.reduce((sum, { contribution }) => sum + contribution, offset),
  );
  expectClose(sums, loadModel(read("model.json")).predict([rows[3], rows[5]]));
  const text = await run(["explain", "model.json", "-"], '{"x": 1, "code": "007"}');
  expect(text.stdout).toMatch(/Row 0\nPrediction.*"007"/s);
});

test("a fault in a column that the formula leaves out is no obstacle", async () => {
  const text = toCsv(rows.map((row, k) => ({ ...row, other: k === 4 ? "oops" : k })));
  const [narrow, wide] = await Promise.all([
    run(["fit", "-", ...formula, "--option", "dfbase=3", "--json"], text),
    run(["fit", "-", "--formula", "y ~ ."], text),
  ]);
  expect(JSON.parse(narrow.stdout).rows).toBe(120);
  expect(wide.stderr).toMatch(
    /stdin: Column "other" has "oops" in row 4 \(line 6\).*--types "other=text"/,
  );
});

test.concurrent.each([
  [[], 2, /Usage/],
  [["fti"], 2, /Did you mean fit/],
  [["fit", "data.csv"], 2, /--formula/],
  [["fit", "data.csv", ...formula, "--mstop", "many"], 2, /must be a number/],
  [["fit", "data.csv", ...formula, "--family", "gausian"], 2, /Did you mean "gaussian"/],
  [["fit", "data.csv", "--formula", "y ~ xx"], 3, /Did you mean "x"/],
  [["fit", "absent.csv", ...formula], 3, /absent.csv: There is no such file/],
  [["fit", "data.csv", ...formula, "--out", "absent/model.json"], 3, /no such file or folder/],
  [
    [
      "fit",
      "data.csv",
      "-f",
      "floor(exp(6 * x)) ~ x",
      "--family",
      "poisson",
      "--nu",
      "1",
      "--step-rule",
      "fixed",
    ],
    4,
    /iteration/,
  ],
  [["predict", "data.csv", "model.json"], 3, /data.csv: The saved model is not whole JSON/],
  [["predict", "-", "-"], 2, /Only one file/],
  [["explain", "model.json", "data.csv", "--row", "120"], 2, /--row must be/],
])("%j ends with the code %i and a message", async (args, code, message) => {
  const result = await run(args);
  expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(message) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test("help has examples", async () => {
  expect(await run(["fit", "--help"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("Examples:"),
  });
});

test("an input is never overwritten, under any name", async () => {
  fs.linkSync(file("data.csv"), file("link.csv"));
  const stdin = fs.openSync(file("data.csv"), "r");
  const results = await Promise.all([
    run(["fit", "data.csv", ...formula, "--out", "./link.csv"]),
    run(["predict", "model.json", "data.csv", "--out", file("model.json")]),
    outcome(
      start(["fit", "-", ...formula, "--out", "data.csv"], { stdio: [stdin, "pipe", "pipe"] }),
    ),
  ]);
  fs.closeSync(stdin);
  for (const result of results)
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining("is an input") });
  expect(read("data.csv")).toBe(toCsv(rows));
});

test.skipIf(process.platform === "win32")(
  "Ctrl-C ends a fit, and leaves the old output whole",
  async () => {
    write("old.json", "old");
    const before = fs.readdirSync(file(""));
    const child = start([
      "fit",
      "-",
      ...formula,
      "--family",
      "laplace",
      "--mstop",
      "9000000",
      "--cv",
      "--out",
      "old.json",
    ]);
    // The warning about the title shows that the work has begun.
    child.stdin.end(`Title\n${toCsv(rows)}`);
    child.stderr.once("data", () => setTimeout(() => child.kill("SIGINT"), 100));
    expect(await outcome(child)).toMatchObject({ signal: "SIGINT", stdout: "" });
    expect(read("old.json")).toBe("old");
    expect(fs.readdirSync(file(""))).toEqual(before);
  },
);

test("a reader that has gone away is no error", async () => {
  const child = start(["predict", "model.json", "data.csv"]);
  child.stdout.destroy();
  expect(await outcome(child)).toMatchObject({ code: 0, stderr: "" });
});
