import { loadModel } from "statboost";
import { beforeAll, expect, test } from "vitest";
import { toCsv, workspace } from "../support/command";
import { generator, times } from "../support/random";

const { run, read, write } = workspace();
const { normal, pick } = generator(3);
const grid = [0, 1, 2, 3, 4, 5];
const rows = times(90, (k) => {
  const [x, g] = [normal(), pick(["a", "b", "c", "d", "e"])];
  const day = new Date(Date.UTC(2024, 0, 1 + k));
  const y = 9 + 1.5 * x + k / 30 + (g === "a" ? 1 : 0) + 0.4 * normal();
  return { x, day, g, y };
});
const curves = rows.map((row) => ({
  ...row,
  y: grid.map((t) => row.y + t * row.x + 0.2 * normal()),
}));

beforeAll(() => {
  write("rows.json", JSON.stringify(rows));
  write("curves.jsonl", curves.map((row) => JSON.stringify(row)).join("\n"));
});

async function succeed(...args) {
  const { code, stdout, stderr } = await run(args);
  expect(code, `${args.join(" ")}: ${stderr}`).toBe(0);
  return stdout;
}

const objects = ["--option", `objects=${JSON.stringify({ t: grid })}`];
const plain = ["-f", "y ~ x + day + g"];
const mixed = ["-f", "y ~ x + day + (1 | g)"];
const models = {
  glmboost: plain,
  gamboost: plain,
  mboost: plain,
  blackboost: plain,
  glmboostLSS: plain,
  gamboostLSS: plain,
  blackboostLSS: plain,
  bt: plain,
  lincde: plain,
  mermboost: mixed,
  glmermboost: mixed,
  compboost: ["--target", "y"],
  boostLinear: plain,
  boostComponents: ["-f", "y ~ . - g"],
  fdboost: [
    ...[
      "-f",
      "y ~ 1 + bolsc(x, df = 1) + bolsc(day, df = 1)",
      "--option",
      "timeformula=~ bbs(t, knots = 3)",
    ],
    ...objects,
  ],
  fdboostLSS: [
    ...["-f", "y ~ 1 + bolsc(x, df = 1)", "--option", "timeformula=~ bbs(t, knots = 3)"],
    ...objects,
  ],
  autoboost: ["--target", "y"],
};

test("every choice of --model is among those below", async () => {
  const { stderr } = await run(["fit", "rows.json", "--model", "none"]);
  expect(/choices are (.*)\./.exec(stderr)?.[1].split(", ")).toEqual(Object.keys(models));
});

test.concurrent.each(Object.entries(models))(
  "every command works with %s",
  async (name, flags) => {
    const [data, table] = name.startsWith("fdboost")
      ? ["curves.jsonl", curves]
      : ["rows.json", rows];
    const file = `${name}.model.json`;
    const steps = name === "autoboost" ? [] : ["--mstop", "20", "--cv", "--folds", "3"];
    const fit = ["fit", data, "-m", name, ...flags, ...steps, "--test", data, "-o", file];
    const fitted = JSON.parse(await succeed(...fit, "--json"));
    const model = loadModel(read(file));
    const { metrics, baseline } = model.evaluate(table);
    expect(fitted.test).toMatchObject({ metrics, baseline });
    expect(fitted.heldOutError.error).toBeLessThan(fitted.heldOutError.baseline);

    const [predicted, evaluated, explained, summary, page] = await Promise.all([
      succeed("predict", file, data, "--json"),
      succeed("evaluate", file, data, "--json"),
      succeed("explain", file, data, "--row", "1"),
      succeed("summary", file),
      succeed("report", file, data, "--folds", "2", ...(table === curves ? objects : [])),
    ]);
    const [first] = model.predictRows(table);
    const [written] = JSON.parse(predicted);
    if (first.parameters) expect(written).toEqual(first.parameters);
    else expect(written.prediction ?? written.mean).toEqual(first.prediction);
    expect(JSON.parse(evaluated)).toEqual(fitted.test);
    expect(explained).toMatch(/^Row 1\n.*\bx\b/s);
    expect(summary).not.toMatch(/undefined|\[object|^$/);
    expect(page).toContain("<svg");
    expect(page).not.toContain("not at hand");
  },
  120_000,
);

test.concurrent("curves are predicted as a column for each time, and explained at each", async () => {
  await succeed("fit", "curves.jsonl", "-m", "fdboost", ...models.fdboost, "-o", "c.model.json");
  const csv = await succeed("predict", "c.model.json", "curves.jsonl");
  expect(csv.split("\n")[0]).toBe(grid.map((t) => `prediction_${t + 1}`).join());
  const [{ points }] = JSON.parse(
    await succeed("explain", "c.model.json", "curves.jsonl", "--row", "0", "--json"),
  );
  expect(points.map(({ time }) => time)).toEqual(grid);
  write("mixed.json", JSON.stringify([...curves, rows[0]]));
  expect(await run(["fit", "mixed.json", "-m", "fdboost", ...models.fdboost])).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('"y" has both lists of numbers and single values'),
  });
});

test.concurrent("curves in long form are held out whole", async () => {
  const points = curves.flatMap(({ x, y }, id) => grid.map((t) => ({ id, t, x, y: y[t] })));
  write("long.csv", toCsv(points));
  const fit = ["fit", "long.csv", "-m", "fdboost", "-f", "y ~ 1 + bolsc(x, df = 1)"];
  const options = ["--option", "timeformula=~ bbs(t, knots = 3)", "--option", "id=id"];
  const saving = ["-o", "long.json", "--keep-data", "--json"];
  const result = await succeed(...fit, ...options, "--test", "0.2", ...saving);
  expect(JSON.parse(result).test.rows).toBe(18 * grid.length);
  const predicted = await succeed("predict", "long.json", "long.csv", "--json");
  expect(JSON.parse(predicted)).toEqual(loadModel(read("long.json")).predictRows(points));
  await succeed("explain", "long.json", "long.csv", "--row", "1");
  await succeed("evaluate", "long.json", "long.csv");
  expect((await run(["report", "long.json", "long.csv"])).stderr).toContain("--keep-data");
  await succeed("report", "long.json", "--folds", "2");
});

test.concurrent("a curve can be a covariate", async () => {
  const signals = curves.map(({ x, y }) => ({ x, signal: y }));
  write("signals.json", JSON.stringify(signals));
  const fit = ["-m", "fdboost", "-f", "x ~ bsignal(signal, t, knots = 3)", ...objects];
  await succeed("fit", "signals.json", ...fit, "--mstop", "auto", "-o", "s.model.json");
  const predicted = await succeed("predict", "s.model.json", "signals.json", "--json");
  expect(JSON.parse(predicted)).toEqual(loadModel(read("s.model.json")).predictRows(signals));
  await succeed("explain", "s.model.json", "signals.json", "--row", "0");
  await succeed("report", "s.model.json", "signals.json", ...objects);
});
