import fs from "node:fs";
import { gamboost, glmboost, loadModel, SavedModelError } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/close";
import { expectRefusal, sample } from "../support/sample";

const data = sample();
const model = await gamboost("y ~ bbs(x, knots = 4) + bols(g)", data, { mstop: 20, weights: "w" });
const text = JSON.stringify(model);

describe("files of format version 1 open with their predictions", () => {
  const expected = JSON.parse(fs.readFileSync("test/fixtures/mboost-predictions.json", "utf8"));
  test.each(["glmboost", "gamboost", "mboost", "blackboost"])("%s", (kind) => {
    const loaded = loadModel(fs.readFileSync(`test/fixtures/models/${kind}.json`), { kind });
    expectClose(loaded.predict(expected.rows, { type: "response" }), expected[kind], 1e-12);
  });
});

test("text, an object and a structured clone all load", () => {
  for (const form of [text, `\uFEFF${text}`, JSON.parse(text), structuredClone(model)]) {
    expect(loadModel(form).predict(data)).toEqual(model.fitted());
  }
});

describe("the training rows", () => {
  test("are left out unless asked for", async () => {
    expect(text).not.toContain(String(data.y[5]));
    const bare = loadModel(text);
    expect([bare.coef(), bare.risk(), bare.varimp(), String(bare)]).toEqual([
      model.coef(),
      model.risk(),
      model.varimp(),
      String(model),
    ]);
    for (const attempt of [
      () => bare.fitted(),
      () => bare.AIC(),
      () => bare.cvrisk(),
      () => bare.setMstop(21),
    ]) {
      await expectRefusal(attempt, "NEEDS_DATA", /loadModel\(json, \{ data \}\)/);
    }
  });

  test("let a loaded model do everything", async () => {
    const longer = await model.at(20).setMstop(40);
    for (const loaded of [
      loadModel(JSON.stringify(model.serialize({ data: true }))),
      loadModel(text, { data }),
    ]) {
      expect((await loaded.setMstop(40)).AIC()).toEqual(longer.AIC());
    }
  });

  test("must be the same rows", async () => {
    await expectRefusal(
      () => loadModel(text, { data: sample(120, 2) }),
      "BAD_DATA",
      /not the rows/,
    );
    await expectRefusal(() => loadModel(text, { data: sample(119) }), "BAD_DATA", /120 rows/);
  });

  test("come with the arrays they were fitted with", async () => {
    const arrays = { weights: data.w, offset: data.share };
    const saved = (await glmboost("y ~ x", data, arrays)).toJSON();
    expect(loadModel(saved, { data, ...arrays }).extract("offset")).toEqual(
      Float64Array.from(data.share),
    );
    await expectRefusal(() => loadModel(saved, { data }), "BAD_OPTION", /give offset/);
    await expectRefusal(
      () => loadModel(saved, { data, offset: data.share }),
      "BAD_DATA",
      /weights/,
    );
  });
});

describe("what is not a whole model is an error", () => {
  const edited = (change) => {
    const saved = JSON.parse(text);
    change(saved, saved.fit);
    return saved;
  };
  test.each([
    ["a truncated file", text.slice(0, -40), /not whole JSON/],
    ["a file name", "model.json", /not its name/],
    ["other JSON", "[1]", /not a saved statboost model/],
    ["a newer format", edited((saved) => Object.assign(saved, { version: 2 })), /Upgrade/],
    [
      "an unknown kind",
      edited((saved) => Object.assign(saved, { kind: "constructor" })),
      /does not know/,
    ],
    ["a lost coefficient", edited((_, fit) => fit.path.parameters.pop()), /every iteration/],
    [
      "a base-learner that is not there",
      edited((_, fit) => fit.path.learners.fill(9)),
      /base-learner that exists/,
    ],
    [
      "falling knots",
      edited((_, fit) => fit.structure.terms[0].basis.knots.reverse()),
      /rising knots/,
    ],
    ["a word for a number", edited((_, fit) => Object.assign(fit, { offset: "1" })), /fit.offset/],
    [
      "an unknown family",
      edited((_, fit) => Object.assign(fit.family, { name: "other" })),
      /no family "other"/,
    ],
  ])("%s", (_, saved, message) => {
    expect(() => loadModel(saved)).toThrow(SavedModelError);
    expect(() => loadModel(saved)).toThrow(message);
  });

  test("a few bytes that describe an enormous penalty are refused before it is built", () => {
    const row = { kind: "given", rows: 1, columns: 30_000, values: Array(30_000).fill(1) };
    const saved = edited((_, fit) =>
      Object.assign(fit.structure.terms[0], { penalty: { kind: "squared", matrix: row } }),
    );
    expect(() => loadModel(saved)).toThrow(/penalties/);
  });

  test("another kind than was asked for", () =>
    expectRefusal(() => loadModel(text, { kind: "glmboost" }), "BAD_OPTION", /"gamboost"/));
});

describe("files with scaled steps, doubts, a baseline or a held-out error open whole", () => {
  const forms = [
    "tuned",
    "tuned-booleans",
    "tuned-lss",
    "lss-times",
    "lss-shares",
    "lss-offsets",
    "fdboostLSS",
    "fdboost-learnt-response",
    "scaled-offset",
    "doubtful",
    "compboost-dates",
    "cox-strata",
    "cindex",
    "gehan",
    "auc",
  ];
  test.each(forms)("%s", (name) => {
    const file = JSON.parse(fs.readFileSync(`test/fixtures/models/${name}.json`, "utf8"));
    const loaded = loadModel(file.model);
    const near = (_, value) => (typeof value === "number" ? expect.closeTo(value, 10) : value);
    const { predictions, baseline } = JSON.parse(JSON.stringify(file), near);
    expect(loaded.predictRows(file.rows)).toEqual(predictions);
    expect(loaded.evaluate(file.rows).baseline).toEqual(baseline);
    expect(loaded.warnings.map(({ code }) => code)).toEqual(file.warnings);
    expect(loaded.toJSON()).toEqual(file.model);
  });
});
