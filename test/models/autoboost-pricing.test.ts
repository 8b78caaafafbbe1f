import fs from "node:fs";
import fc from "fast-check";
import { autoboost, factor, loadModel } from "statboost";
import { describe, expect, it } from "vitest";
import { codesOf, errorOn, interactionsOf, mean } from "../support/autoboost";
import { expectClose } from "../support/close";
import { toCsv, workspace } from "../support/command";
import { generator, times } from "../support/random";

const response = { type: "response" } as const;
const expectNear = (got, right, share) => expect(Math.abs(got / right - 1)).toBeLessThan(share);

describe("claims and costs", () => {
  const { uniform, normal, poisson } = generator(1);
  const policies = times(3000, () => {
    const [x, z, years] = [normal(), normal(), 0.2 + 2 * uniform()];
    const claims = poisson(0.5 * years * Math.exp(0.6 * x));
    const cost = Math.round(-500 * claims * Math.log(uniform() * uniform()));
    return { x, z, years, claims, cost, rate: claims / years, logYears: Math.log(years) };
  });
  const only = (...names) =>
    policies.map((row) => Object.fromEntries(names.map((name) => [name, row[name]])));
  const year = { x: 0, z: 0, years: 1 };

  it("are proportional to the exposure, which new rows need", async () => {
    const data = only("x", "z", "years", "claims");
    const model = await autoboost(data, "claims", { exposure: "years" });
    const loaded = loadModel(JSON.stringify(model), { data });
    const [one, three] = loaded.predict([year, { ...year, years: 3 }], response);
    expect([model.family.name, model.warnings]).toEqual(["poisson", []]);
    expectNear(one, 0.5, 0.1);
    expectClose(three, 3 * one);
    expect(() => model.predict([{ x: 0, z: 0 }])).toThrow(/"years"/);
    const options = { offset: "logYears", family: "poisson" } as const;
    const offset = await autoboost(only("x", "z", "logYears", "claims"), "claims", options);
    expectClose(offset.fitted(), model.fitted());
  });

  it("may be rates with weights", async () => {
    const model = await autoboost(only("x", "years", "rate"), "rate", {
      family: "poisson",
      weights: "years",
    });
    expectNear(model.predict([year], response)[0], 0.5, 0.1);
  });

  it("get the Tweedie family if many are 0, whole or not", async () => {
    for (const options of [{ exposure: "years" }, {}]) {
      const data = only("x", "z", "years", "cost").map(({ cost, ...row }) => ({ ...row, y: cost }));
      const model = await autoboost(data, "y", options);
      expect([model.family, model.warnings]).toEqual([{ name: "tweedie", power: 1.5 }, []]);
      expect(Math.min(...model.fitted(response))).toBeGreaterThan(0);
      expectNear(model.predict([year], response)[0], 500, 0.2);
    }
  });

  it.each([
    ["x", { exposure: "years", family: "gaussian" }, /exposure needs/],
    ["claims", { exposure: "x" }, /exposure "x" must be positive/],
    ["claims", { monotone: { x: "up" } }, /monotone.x must be/],
    ["claims", { monotone: { xx: "increasing" } }, /no column "xx"/],
    ["claims", { pairs: [["x", "claims"]] }, /pairs has "claims"/],
    ["claims", { pairs: ["x", "z"] }, /two different columns/],
    ["claims", { pairs: [["x", "z"]], interactions: 0 }, /more than interactions/],
    ["claims", { triples: 2, interactions: 0 }, /triples cannot/],
    ["claims", { family: { name: "gaussian" } }, /family.name must be/],
    ["claims", { family: "coxPH" }, /Surv\(time, status\)/],
  ])("refuse %s with %j", async (target, options, message) => {
    await expect(autoboost(policies, target, options)).rejects.toThrow(message);
  });
});

describe("other targets", () => {
  const { uniform, normal } = generator(2);
  const draw = () => {
    const x = uniform();
    return { x, z: normal(), y: 1e5 * (2 * x + (0.2 + x) * normal()) };
  };

  it("a quantile", async () => {
    const model = await autoboost(times(2000, draw), "y", {
      family: { name: "quantReg", tau: 0.9 },
    });
    const fresh = times(2000, draw);
    const limits = model.predict(fresh);
    expectNear(mean(fresh.map(({ y }, k) => Number(y < limits[k]))), 0.9, 0.03);
    expectNear(model.predict([{ x: 0.5, z: 0 }])[0], 1e5 * (1 + 0.7 * 1.2816), 0.1);
    expect([model.choices.validation.measure, model.warnings]).toEqual(["pinball loss", []]);
  });

  it("a robust mean", async () => {
    const rows = times(600, (k) => {
      const x = uniform();
      return { x, truth: 1e3 * x, y: 1e3 * x + (k % 20 ? 50 : 1e4) * normal() };
    });
    const model = await autoboost(rows, "y", { family: "huber", ignore: "truth" });
    expect(errorOn(model, rows, "truth")).toBeLessThan(15);
    expect(model.choices.validation.measure).toBe("MAE");
  });

  it.each([
    [undefined, 1],
    ["weibull", -1],
  ])("times to an event, by %s", async (family, slope) => {
    const rows = times(800, () => {
      const x = normal();
      const [event, end] = [-Math.log(uniform()) / Math.exp(x), 3 * uniform()];
      return { x, z: normal(), months: Math.min(event, end), died: event < end };
    });
    const model = await autoboost(rows, "Surv(months, died)", { family });
    const [low, high] = loadModel(JSON.stringify(model)).predict({ x: [-1, 1], z: [0, 0] });
    expectNear(high - low, 2 * slope, 0.2);
    expect(model.choices.validation.measure).toBe("discordance");
    expectNear(model.choices.validation.error, 0.27, 0.15);
    expect(model.warnings).toEqual([]);
    expect(() => model.intervals(rows)).toThrow(/one number/);
  });
});

describe("shape", () => {
  it("monotone holds for the whole prediction, against the data too", async () => {
    const property = fc.asyncProperty(fc.nat(), fc.boolean(), async (seed, rising) => {
      const { uniform, normal, pick } = generator(seed);
      const sign = rising ? 1 : -1;
      const rows = times(1000, (k) => {
        const [age, z, g] = [uniform(), uniform(), pick(["u", "v"])];
        const y = sign * (6 * age * (z - 0.3) + Math.sin(12 * age) * (g === "u" ? 1 : 0.2));
        return { age: k % 50 ? age : null, z, g, y: y + 0.2 * normal() };
      });
      const monotone = { age: rising ? "increasing" : "decreasing" } as const;
      const model = await autoboost(rows, "y", { monotone });
      expect(interactionsOf(model)).toContainEqual(["age", "z"]);
      for (const z of [-1, 0.1, 0.37, 0.9])
        for (const g of ["u", "v", "w"]) {
          const f = model.predict(times(120, (k) => ({ age: k / 100 - 0.1, z, g })));
          expect(Math.min(...f.slice(1).map((value, k) => sign * (value - f[k])))).toBeGreaterThan(
            -1e-9,
          );
        }
    });
    await fc.assert(property, { seed: 1, numRuns: 4 });
  });

  it("monotone takes ordered labels, and no others", async () => {
    const { normal } = generator(3);
    const codes = times(200, (k) => (k === 0 ? 2 : [0, 1, 3][k % 3]));
    const y = codes.map((code) => [0, 2, 9, 1][code] + 0.1 * normal());
    const options = { monotone: { g: "increasing" } } as const;
    const model = await autoboost({ g: factor(codes, { ordered: true }), y }, "y", options);
    const f = model.predict({ g: [0, 1, 2, 3] });
    expect(Math.min(...f.slice(1).map((value, k) => value - f[k]))).toBeGreaterThan(-1e-9);
    await expect(autoboost({ g: factor(codes), y }, "y", options)).rejects.toThrow(/no order/);
  });

  it("pairs names the only interactions, or some to include and exclude", async () => {
    const { normal } = generator(4);
    const rows = times(400, () => {
      const [a, b, c] = times(3, normal);
      return { a, b, c, y: a * b + c + 0.3 * normal() };
    });
    const found = async (pairs) => interactionsOf(await autoboost(rows, "y", { pairs }));
    expect(await found([["b", "c"]])).toEqual([["b", "c"]]);
    expect(await found({ include: [["b", "c"]] })).toEqual([
      ["b", "c"],
      ["a", "b"],
    ]);
    expect(await found({ exclude: [["b", "a"]] })).toEqual([]);
  });
});

describe("uncertainty", async () => {
  const { uniform, normal } = generator(5);
  const draw = () => {
    const [x, z] = [uniform(), uniform()];
    return { x, z, y: Math.sin(6 * x) + (0.1 + z) * normal() };
  };
  const model = loadModel(JSON.stringify(await autoboost(times(1500, draw), "y")));

  it.each([0.5, 0.9])("intervals hold %f of new rows, where the spread is low or high", (level) => {
    for (const [z, width] of [
      [0.1, 0.2],
      [0.9, 1],
    ]) {
      const fresh = times(2000, uniform).map((x) => ({
        x,
        z,
        y: Math.sin(6 * x) + width * normal(),
      }));
      const { lower, upper } = model.intervals(fresh, { level });
      const held = mean(fresh.map(({ y }, k) => Number(lower[k] <= y && y <= upper[k])));
      expect(Math.abs(held - level)).toBeLessThan(0.07);
    }
  });

  it("bands hold most of the true effect, and are narrow", () => {
    const { intervals } = model.bands();
    const { lower, upper, at } = intervals.x;
    const centre = (1 - Math.cos(6)) / 6;
    const truth = at.x.map((x) => Math.sin(6 * x) - centre);
    expect(Object.keys(intervals)).toEqual(model.baselearners.slice(1));
    expect(
      mean(truth.map((value, k) => Number(lower[k] <= value && value <= upper[k]))),
    ).toBeGreaterThan(0.7);
    expect(mean(upper) - mean(lower)).toBeLessThan(0.3);
  });

  it("bands run class after class", async () => {
    const rows = times(200, draw).map((row) => ({ ...row, y: `c${Math.sign(Math.round(row.y))}` }));
    const fit = await autoboost(rows, "y");
    const { lower, upper } = fit.bands({ newdata: rows, which: "x" }).intervals.x;
    expectClose(
      lower.map((value, k) => (value + upper[k]) / 2),
      fit.predict(rows, { which: "x" }).x,
    );
  });

  it("is refused by a model of the first release", () => {
    const old = loadModel(
      JSON.parse(fs.readFileSync("test/fixtures/models/autoboost.json", "utf8")).model,
    );
    expect(() => old.bands()).toThrow(/fit it again/);
    expect(() => old.intervals([])).toThrow(/fit it again/);
  });
});

it("the flags give the model that the options give", async () => {
  const { normal, uniform, poisson } = generator(6);
  const rows = times(300, (k) => {
    const [a, b, c, years] = [normal(), normal(), normal(), 1 + uniform()];
    return { a, b, c, years, part: `p${k % 4}`, y: poisson(years * Math.exp(a / 2)) };
  });
  const { write, run, read } = workspace();
  write("data.csv", toCsv(rows));
  const flags = "--exposure years --monotone a=increasing --pair a,b --forbid-pair b,c --triples 0";
  const shared = {
    exposure: "years",
    monotone: { a: "increasing" },
    pairs: { include: [["a", "b"]], exclude: [["b", "c"]] },
    triples: 0,
  };
  const folds = times(4, (part) => rows.map((_, k) => Number(k % 4 !== part)));
  for (const [more, options] of [
    ["--groups part", { groups: "part" }],
    ["--time c --keep part", { time: "c", keep: "part" }],
    ["--fold-column part", { folds, ignore: "part" }],
  ]) {
    const { code } = await run(`fit data.csv --target y --out m.json ${flags} ${more}`.split(" "));
    const model = await autoboost(rows, "y", { ...shared, ...options });
    expect([code, codesOf(model)]).toEqual([0, []]);
    expect(loadModel(read("m.json")).predict(rows)).toEqual(model.predict(rows));
  }
});
