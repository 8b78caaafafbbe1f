import fs from "node:fs";
import { autoboost, gamboost, loadModel, plotEffects, toSvg } from "statboost";
import { describe, expect, it } from "vitest";
import { errorOn, interactionsOf } from "../support/autoboost";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";

const day = 86_400_000;
const { uniform, normal, pick } = generator(1);

describe("the resolution of curves", () => {
  it("is fine for sharp detail, and smooth without", async () => {
    const curveOf = async (truth) => {
      const x = times(2000, uniform);
      const model = await autoboost({ x, y: x.map((value) => truth(value) + 0.3 * normal()) }, "y");
      return model.choices.resolution.name;
    };
    expect(await curveOf((x) => Math.sin(90 * x))).toBe("fine");
    expect(await curveOf((x) => Math.sin(9 * x))).toBe("smooth");
  });

  it("is stiff for many columns of few rows", async () => {
    const rows = times(120, () => {
      const cells = times(30, normal);
      return [...cells, cells.reduce((sum, cell) => sum + cell) / 4 + 0.5 * normal()];
    });
    expect((await autoboost(rows, "V31")).choices.resolution.name).toBe("stiff");
  });

  it("has a joint term for columns that move together", async () => {
    const rows = times(200, () => {
      const [level, a, b] = times(3, normal);
      const cells = times(12, (j) => level + 0.02 * (a * Math.sin(j) + b * Math.cos(2 * j)));
      return [...cells, a + b + 0.1 * normal()];
    });
    const model = loadModel(JSON.stringify(await autoboost(rows, "V13", { interactions: 0 })));
    expect(model.baselearners.at(-1)).toBe("(linear)");
    expect(model.choices.validation.error).toBeLessThan(0.13);
    expect(await toSvg(plotEffects(model, { bands: model.bands() }))).toContain("in (linear)");
    expect(() => model.bands({ which: "(linear)" })).toThrow(/no band/);
  });

  it("finds holidays by the calendar", async () => {
    const days = times(2500, (k) => {
      const when = new Date(Date.UTC(2001, 0, 1) + k * day);
      const holiday = /-(07-04|12-25|03-01)T/.test(when.toISOString());
      return { when, y: 0.3 * normal() - 5 * holiday };
    });
    const model = await autoboost(days, "y", { interactions: 0 });
    const [before, on] = model.predict({ when: ["2032-02-29", "2032-03-01"] });
    expect(model.baselearners).toContain("monthday(when)");
    expect(before - on).toBeGreaterThan(4);
  });

  it("labels any day by its month and number", async () => {
    const when = ["1900-03-01", "1969-12-31T23:59:00Z", "2000-02-29", "2400-12-31"];
    const model = await gamboost("y ~ bols(monthday(when))", { when, y: [1, 2, 3, 1.5] });
    const { levels } = model.serialize().fit.structure.variables[0];
    expect(levels).toEqual(["02-29", "03-01", "12-31"]);
  });

  it("gives terms to the best of very many columns, picked within each fold", async () => {
    const data = Object.fromEntries(times(900, (j) => [`x${j}`, times(100, normal)]));
    const noise = times(100, normal);
    const options = { interactions: 0, keep: "x1" };
    const model = await autoboost(
      { ...data, y: noise.map((e, k) => e + 2 * data.x800[k]) },
      "y",
      options,
    );
    expect(model.choices.validation.error).toBeLessThan(1.3);
    expect(model.baselearners).toEqual(expect.arrayContaining(["x1", "x800"]));
    expect(
      model.choices.columns.filter(({ treatment }) => treatment === "weak").length,
    ).toBeGreaterThan(490);
    const { error, baseline } = (await autoboost({ ...data, y: noise }, "y", options)).choices
      .validation;
    expect(error).toBeGreaterThan(0.97 * baseline);
  });
});

describe("terms of three variables", async () => {
  const draw = () => {
    const [a, b, c, g] = [uniform(), uniform(), uniform(), pick(["u", "v"])];
    const truth = a + Math.sign(a - 0.5) * Math.sign(b - 0.5) * (g === "u" ? 1 : -1);
    return { a, b, c, g, truth, y: truth + 0.3 * normal(), high: truth + normal() > 0.5 };
  };
  const [rows, fresh] = [times(1500, draw), times(300, draw)];
  const ignore = ["truth", "high"];
  const model = await autoboost(rows, "y", { ignore });

  it("are found where they pay, and can be drawn", async () => {
    expect(interactionsOf(model)).toContainEqual(["a", "b", "g"]);
    expect(errorOn(model, fresh, "truth")).toBeLessThan(0.35);
    expect(model.choices.risk.length).toBeGreaterThan(model.mstop);
    expect(await toSvg(plotEffects(model, { bands: model.bands() }))).toContain("a:b:g");
    expect(fresh.map((row) => model.predict([row])[0])).toEqual([...model.predict(fresh)]);
    const odd = [{ a: null, b: 1e9, c: 0, g: "w" }];
    expect(model.predict(odd)[0]).not.toBeNaN();
    expect(model.predict(odd, { unseenLevels: "missing" })[0]).toBeNaN();
  });

  it("obey triples and pairs", async () => {
    const paired = await autoboost(rows, "y", { ignore, triples: 0 });
    expect(interactionsOf(paired).filter(({ length }) => length > 2)).toEqual([]);
    const apart = await autoboost(rows, "y", { ignore, pairs: { exclude: [["g", "a"]] } });
    expect(
      interactionsOf(apart).filter((names) => names.includes("a") && names.includes("g")),
    ).toEqual([]);
  });

  it("go on as one uninterrupted fit, on any number of threads", async () => {
    const options = { ignore: ["truth", "y"] };
    const fit = await autoboost(rows, "high", { ...options, threads: 1 });
    const json = JSON.stringify(fit);
    expect(JSON.stringify(await autoboost(rows, "high", { ...options, threads: 3 }))).toBe(json);
    const { from } = fit.serialize().fit.optimizer.trees;
    const later = loadModel(JSON.stringify(fit.at(0)), { data: rows });
    await fit.setMstop(from + 150);
    for (const more of [0, 1, 40, 64, 101, 150]) await later.setMstop(from + more);
    expect(later.predict(fresh)).toEqual(fit.predict(fresh));
  });

  it("load from a stored model, with its bands and intervals", () => {
    const stored = JSON.parse(fs.readFileSync("test/fixtures/models/autoboost-trees.json", "utf8"));
    const loaded = loadModel(stored.model, { kind: "autoboost" });
    expectClose(loaded.predict(stored.rows, { type: "response" }), stored.predictions);
    expectClose(loaded.intervals(stored.rows).upper, stored.upper);
    expectClose(loaded.bands({ newdata: stored.rows }).intervals.a.lower, stored.band);
    const { effectErrors, spread } = stored.model;
    const lookups = [{ axes: [{ column: 99, levels: 1 }], values: [0] }];
    for (const damage of [
      { effectErrors: { ...effectErrors, lookups } },
      { spread: { ...spread, lookups } },
    ])
      expect(() => loadModel({ ...stored.model, ...damage })).toThrow(/damaged/);
  });
});
