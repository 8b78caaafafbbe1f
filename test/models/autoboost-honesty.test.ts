import { autoboost, cv, loadModel } from "statboost";
import { describe, expect, it } from "vitest";
import { codesOf, errorOn, interactionsOf } from "../support/autoboost";
import { generator, times } from "../support/random";

const day = 86_400_000;
const logistic = (f) => 1 / (1 + Math.exp(-f));

describe("rows that depend on each other", () => {
  const { normal } = generator(1);
  const patients = (count) =>
    times(count, (k) => {
      const [a, b, c, level] = times(4, normal);
      return times(20, () => ({ patient: `p${k}`, a, b, c, y: level + 0.3 * normal() }));
    }).flat();
  const [data, fresh] = [patients(60), patients(200)];

  it("warns of groups, and following the advice gives the error on new ones", async () => {
    const fooled = await autoboost(data, "y");
    expect(fooled.warnings).toEqual([
      { code: "ROWS_LOOK_GROUPED", message: expect.stringMatching(/groups to "patient"/) },
    ]);
    expect(codesOf(await autoboost(data, "y", { ignore: "patient" }))).toContain(
      "ROWS_LOOK_GROUPED",
    );
    const model = await autoboost(data, "y", { groups: "patient" });
    expect(Math.abs(model.choices.validation.error - errorOn(model, fresh))).toBeLessThan(0.2);
    expect([codesOf(model), interactionsOf(model)]).toEqual([["NO_SIGNAL"], []]);
    expect(model.baselearners).not.toContain("patient");
  });

  it("keeps identical rows in one fold", async () => {
    const once = times(200, () => ({ a: normal(), b: normal(), c: normal(), y: normal() }));
    const model = await autoboost([...once, ...once, ...once], "y");
    expect(model.choices.validation.error).toBeGreaterThan(
      0.95 * model.choices.validation.baseline,
    );
    expect(model.choices.folds.reason).toMatch(/400 that repeat/);
  });

  it("does not take a coarse table's repeats for copies", async () => {
    const { uniform, pick } = generator(2);
    const coarse = times(1500, () => {
      const [g, h] = [pick([0, 1, 2, 3, 4]), pick(["u", "v", "w"])];
      return { g, h, y: uniform() < logistic(g - 2) };
    });
    const model = await autoboost(coarse, "y");
    expect([codesOf(model), model.choices.folds.reason]).toEqual([
      [],
      "Rows are held out at random.",
    ]);
  });

  it("warns of time, and with it judges on later rows", async () => {
    let level = 0;
    const walk = times(600, (k) => {
      level += 0.3 * normal();
      return { when: new Date(k * day), x: normal(), y: level + 0.2 * normal() };
    });
    const between = await autoboost(walk, "y");
    expect(between.warnings).toEqual([
      { code: "ROWS_LOOK_ORDERED", message: expect.stringMatching(/time to "when"/) },
    ]);
    expect(codesOf(await autoboost(walk, "y", { ignore: "when" }))).toContain("ROWS_LOOK_ORDERED");
    const forward = await autoboost(walk, "y", { time: "when" });
    expect(codesOf(forward)).not.toContain("ROWS_LOOK_ORDERED");
    expect(forward.choices.validation.error).toBeGreaterThan(2 * between.choices.validation.error);
    const folds = cv(walk.length, { time: "when", data: walk });
    const given = await autoboost(walk, "y", { folds });
    expect(given.choices.validation).toEqual(forward.choices.validation);
  });

  it("takes folds as weights", async () => {
    const rows = times(300, (k) => ({ x: normal(), y: k / 100 + normal() }));
    const folds = [0, 1, 2].map((block) =>
      rows.map((_, k) => Number(Math.floor(k / 100) !== block)),
    );
    const { choices } = await autoboost(rows, "y", { folds });
    expect([choices.folds.type, choices.stopping.folds]).toEqual(["given", 3]);
    expect(choices.validation.error).toBeGreaterThan(1.4);
    await expect(autoboost(rows, "y", { folds: [rows.map(() => 1)] })).rejects.toThrow(
      /folds\[0\]/,
    );
    await expect(autoboost(rows, "y", { folds, groups: "x" })).rejects.toThrow(/not both/);
  });
});

describe("too little signal, and too much", () => {
  it.each([1, 2, 3])("finds nothing in noise: %i", async (seed) => {
    const { normal, uniform } = generator(seed);
    for (const target of [normal, () => uniform() < 0.035]) {
      const rows = times(1200, () => ({ a: normal(), b: normal(), c: uniform(), y: target() }));
      const model = await autoboost(rows, "y");
      expect([codesOf(model), interactionsOf(model)]).toEqual([["NO_SIGNAL"], []]);
      const { error, baseline } = model.choices.validation;
      expect(error / baseline).toBeGreaterThan(0.98);
    }
  });

  it("names the column that gives the target away, and is silent without it", async () => {
    const { normal, uniform } = generator(4);
    const rows = times(500, () => {
      const x = normal();
      const y = uniform() < logistic(x);
      return { x, account: y ? "closed" : "open", y };
    });
    expect((await autoboost(rows, "y")).warnings).toEqual([
      { code: "TARGET_LEAK", message: expect.stringMatching(/^"account" alone/) },
    ]);
    expect((await autoboost(rows, "y", { ignore: "account" })).warnings).toEqual([]);
  });
});

describe("a dirty target", () => {
  const { normal, uniform, pick, poisson } = generator(5);
  const xs = times(300, normal);
  const fitTo = (target, options) =>
    autoboost({ x: xs, y: xs.map(target) }, "y", { interactions: 0, ...options });
  const label = (x) => (x + normal() > 0 ? "yes" : "no");

  it.each([
    ["SIMILAR_LABELS", (x) => label(x) + pick(["", " "])],
    ["SIMILAR_LABELS", (x, k) => (k % 9 ? label(x) : "Yes")],
    ["TARGET_MISSING_CODE", (x, k) => (k % 9 ? label(x) : "?")],
    ["TARGET_MISSING_CODE", (x, k) => (k % 9 ? 5 + x + normal() : -200)],
    ["TARGET_MISSING_CODE", (x, k) => (k % 9 ? 900 + 200 * (x + uniform()) : -200)],
    ["TARGET_OUTLIER", (x, k) => (k === 7 ? 1e4 : x + normal())],
    ["TARGET_MAY_BE_CLASSES", (x) => 2 + Math.sign(Math.round(x + normal()))],
  ])("earns %s: %#", async (code, target) => {
    expect(codesOf(await fitTo(target))).toContain(code);
  });

  it.each([
    ["counts", (x) => poisson(Math.exp(x - 1)), "poisson"],
    [
      "whole prices",
      (x) => 100 * Math.round(2000 * Math.exp(0.6 * x + 0.2 * normal())),
      /gamma|tweedie|gaussian/,
    ],
    ["two classes", label, "binomial"],
  ])("is not seen in %s", async (_, target, family) => {
    const model = await fitTo(target);
    expect(model.warnings).toEqual([]);
    expect(model.family.name).toMatch(family);
  });

  it("gets no negative prediction if it is never negative", async () => {
    const rows = times(400, () => ({ a: uniform(), b: uniform() }));
    for (const row of rows) row.y = Math.max(0, 4 * (row.a + row.b) - 1.5 + 0.3 * normal());
    const model = loadModel(JSON.stringify(await autoboost(rows, "y", { interactions: 0 })));
    expect(model.family.name).toBe("gaussian");
    expect(model.predict([{ a: 0, b: 0 }], { type: "response" })[0]).toBe(0);
  });
});

describe("codes and labels", () => {
  const { normal } = generator(6);
  const effects = times(1100, normal);
  const shops = (count, each, name) =>
    times(count * each, (k) => ({
      shop: name(k % count),
      x: normal(),
      y: effects[k % count] + 0.3 * normal(),
    }));

  it("tries whole numbers as categories", async () => {
    const model = await autoboost(
      shops(150, 25, (k) => 10_001 + 37 * k),
      "y",
    );
    expect(model.baselearners).toContain("factor(shop)");
    expect(model.choices.validation.error).toBeLessThan(0.35);
  });

  it("uses over a thousand categories of a few rows", async () => {
    const model = await autoboost(
      shops(1100, 8, (k) => `s${k}`),
      "y",
    );
    expect(model.choices.validation.error).toBeLessThan(0.4);
  });

  it("warns when most of a column is pooled, and keep then pools none", async () => {
    const rows = [...shops(200, 1, (k) => `s${k}`), ...shops(10, 10, (k) => `s${k}`)];
    expect(codesOf(await autoboost(rows, "y"))).toContain("MOSTLY_POOLED");
    for (const data of [rows, rows.slice(0, 200)]) {
      const kept = await autoboost(data, "y", { keep: "shop" });
      expect(kept.choices.columns[0].reason).toBe("200 categories.");
    }
  });

  it("warns of unseen labels, and obeys unseenLevels", async () => {
    const rows = shops(2, 100, (k) => ["basic", "premium"][k]);
    rows[0].shop = "seldom";
    const json = JSON.stringify(await autoboost(rows, "y"));
    expect(json).not.toContain("seldom");
    const model = loadModel(json);
    const fresh = ["basic", "seldom", null, "basics", "bsaic"].map((shop) => ({ shop, x: 0 }));
    const warnings = [];
    const pooled = model.predict(fresh, { onWarning: (warning) => warnings.push(warning) });
    expect(warnings).toEqual([
      {
        code: "UNSEEN_LEVELS",
        message: expect.stringMatching(/2 rows: .*"basics" \(nearest: "basic"\)/),
      },
    ]);
    expect(pooled[3]).toBe(pooled[1]);
    const by = (unseenLevels, some = fresh) => [...model.predict(some, { unseenLevels })];
    expect(by("missing").map(Number.isNaN)).toEqual([false, false, false, true, true]);
    expect(by("zero")[3]).toBe(pooled[2]);
    expect(() => by("error")).toThrow(/"shop" has labels that training never saw/);
    expect(by("error", fresh.slice(0, 3))).toEqual([...pooled.slice(0, 3)]);
  });
});
