import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { exportModel, factor, gamboost, glmboost, loadModel } from "statboost";
import { expect, test } from "vitest";
import { workspace } from "../support/command";
import { times } from "../support/random";
import { expectAgreement, functionOf, inSqlite } from "./engines";
import { newRows, trainingRows } from "./rows";

const data = trainingRows();
const { run, write, read } = workspace();
const failing = (code, message) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

test("the function can be pasted into a module, as a declaration or as a value", async () => {
  const model = await gamboost("y ~ bbs(x) + bols(g)", data);
  const text = exportModel(model, { format: "js" });
  const file = write("pasted.mjs", `${text}\nexport { predict };\nexport const other = ${text};`);
  const { predict, other } = await import(pathToFileURL(file).href);
  expect(data.map(predict)).toEqual(data.map(other));
  expect(predict(data[0]).prediction).toBeCloseTo(model.predictRows(data[0])[0].prediction, 12);
  expect(() => predict({ x: 1, g: "e" })).toThrow('"g" has a label that training never saw: "e".');
});

test("only the columns of selected terms are needed", async () => {
  const model = await glmboost("y ~ x + z + n", data, { mstop: 1 });
  const [name] = model.variableNames({ usedOnly: true }).filter((own) => own in data[0]);
  expect((await expectAgreement(model, [{ [name]: 1 }])).refused).toBe(0);
});

test("the SQL is one expression, which can stand anywhere in a query", async () => {
  const model = await gamboost("y ~ bbs(x) + bols(g)", data);
  const sql = exportModel(model, { format: "sql" });
  const [first] = inSqlite(sql, data.slice(0, 1));
  expect(inSqlite(`2 * ${sql} - 1`, data.slice(0, 1))).toEqual([2 * first - 1]);
  expect(inSqlite(`sum(${sql})`, [data[0], data[0]])).toEqual([2 * first]);
});

test("a term that varies over the classes by %O%", async () => {
  const objects = { kind: factor(["high", "low"]) };
  const formula = "three ~ bols(z, df = 2) %O% bols(kind, df = 2, contrasts.arg = 'contr.dummy')";
  const model = await gamboost(formula, data, { family: "multinomial", objects });
  await expectAgreement(model, newRows(), { class: "low" });
});

test.each(["blackboost", "bt", "compboost", "fdboost", "gamboostLSS", "lincde"])(
  "a model of %s is refused by name",
  (name) => {
    const model = loadModel(fs.readFileSync(`test/fixtures/models/${name}.json`));
    expect(() => exportModel(model, { format: "js" })).toThrow(
      failing("UNSUPPORTED", `A model of ${model.kind} cannot`),
    );
  },
);

test("a term or a family that cannot be exported is refused by name", async () => {
  const matrix = data.map(({ x, z, y }) => ({ m: [x, z], y }));
  const objects = { s: times(20, (k) => k), t: times(15, (k) => k) };
  const squares = {
    ngradient: (y, f) => y.map((value, k) => value - f[k]),
    loss: (y, f) => y.map((value, k) => (value - f[k]) ** 2),
  };
  const refused = [
    [await gamboost("y ~ bols(column(m, 1))", matrix), /^bols\(column\(m, 1\)\): /],
    [await gamboost("y ~ bbs(s) %O% bbs(t)", data, { objects }), /^bbs\(s\) %O% bbs\(t\): /],
    [await glmboost("y ~ x", data, { family: { ...squares, response: (f) => f } }), /family/],
  ];
  for (const [model, message] of refused)
    expect(() => exportModel(model, { format: "sql" })).toThrow(failing("UNSUPPORTED", message));
  await expectAgreement(await glmboost("y ~ x", data, { family: squares }), newRows());
});

test("options that are wrong or do not apply", async () => {
  const model = await glmboost("y ~ x", data);
  const classes = await glmboost("two ~ x", data, { family: "binomial" });
  const offset = await glmboost("y ~ x", data, { offset: data.map(({ z }) => z) });
  for (const [own, options, message] of [
    [model, undefined, /format must be one of "js", "sql"/],
    [model, { format: "js", unseenLevel: "zero" }, /Did you mean "unseenLevels"/],
    [model, { format: "sql", class: "up" }, /only to a model of classes/],
    [model, { format: "js", offset: 0 }, /offset applies only/],
    [classes, { format: "js", class: "up" }, /only to SQL/],
    [classes, { format: "sql", class: "top" }, /one of "down", "up", got "top"/],
    [offset, { format: "js" }, /option offset/],
    [offset, { format: "js", offset: [1] }, /a column's name or a number/],
    [model.toJSON(), { format: "js" }, /a fitted or loaded model/],
  ])
    expect(() => exportModel(own, options)).toThrow(failing("BAD_OPTION", message));
});

test("the command writes what the library gives", async () => {
  const model = await gamboost("three ~ bols(g) + offset(z)", data, { family: "multinomial" });
  write("model.json", JSON.stringify(model));
  const flags = ["--class", "mid", "--unseen-levels", "zero", "--offset", "0"];
  const options = { class: "mid", unseenLevels: "zero", offset: 0 };
  expect(await run(["export", "model.json", "--format", "sql", ...flags])).toMatchObject({
    code: 0,
    stdout: `${exportModel(model, { format: "sql", ...options })}\n`,
  });
  await run(["export", "-", "--format", "js", "--out", "predict.js"], JSON.stringify(model));
  expect(functionOf(read("predict.js"))(data[0]).class).toBe(model.predictRows(data[0])[0].class);

  for (const wrong of [[], ["--format", "c"], ["--format", "js", "--out", "model.json"]])
    expect((await run(["export", "model.json", ...wrong])).code).toBe(2);
});
