import fc from "fast-check";
import { factor, findCcc, glmermboost, mermboost } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { generator, times } from "../../support/random";
import { clustered, codes, families, sum } from "./clustered";

const rows = clustered();
const groups = (data) =>
  [...new Set(data.map(({ id }) => id))].map((id) => data.filter((row) => row.id === id));

describe("the mixed model", () => {
  test("has the closed form of a balanced one-way layout", async () => {
    const { normal } = generator(3);
    const levels = times(12, () => 2 * normal());
    const data = times(60, (row) => ({
      id: row % 12,
      x: normal(),
      y: 5 + levels[row % 12] + normal(),
    }));
    const model = await glmermboost("y ~ x + (1 | id)", data, { mstop: 0 });
    const means = groups(data).map((group) => sum(group.map(({ y }) => y)) / 5);
    const grand = sum(means) / 12;
    const within = sum(data.map(({ id, y }) => (y - means[id]) ** 2)) / 48;
    const variance = sum(means.map((mean) => (mean - grand) ** 2)) / 11 - within / 5;
    expectClose([model.intercept, model.varCorr().sigma ** 2], [grand, within], 1e-8);
    expectClose(model.varCorr().covariance, [[variance]], 1e-8);
    const shrunk = means.map((mean) => ((mean - grand) * variance) / (variance + within / 5));
    expectClose(model.ranef().effects["(Intercept)"], shrunk, 1e-8);
    expect(model.clusters).toEqual(times(12, String));
  });

  const means = {
    logit: (f) => 1 / (1 + Math.exp(-f)),
    cloglog: (f) => 1 - Math.exp(-Math.exp(f)),
    cauchit: (f) => 0.5 + Math.atan(f) / Math.PI,
  };

  // The search follows an analytic gradient; this is the criterion alone, from its definition.
  test.each(Object.keys(means))("minimises Laplace's criterion under the link %s", async (link) => {
    const data = clustered(2, 30, 1.5);
    const mean = means[link];
    const clusters = groups(data);
    const criterion = (intercept, deviation) =>
      sum(
        clusters.map((group) => {
          const penalised = (u) => {
            const p = mean(intercept + deviation * u);
            return u * u - 2 * sum(group.map(({ yb }) => Math.log(yb ? p : 1 - p)));
          };
          let [low, high] = [-2.5, 2.5];
          while (high - low > 1e-8) {
            const middle = (low + high) / 2;
            if (penalised(middle - 1e-5) < penalised(middle + 1e-5)) high = middle;
            else low = middle;
          }
          const f = intercept + deviation * low;
          const information =
            ((mean(f + 1e-5) - mean(f - 1e-5)) / 2e-5) ** 2 / (mean(f) * (1 - mean(f)));
          return penalised(low) + Math.log(1 + deviation ** 2 * group.length * information);
        }),
      );
    const model = await glmermboost("yb ~ x + (1 | id)", data, {
      family: { name: "binomial", link },
      mstop: 0,
    });
    const [a, b] = [model.intercept, model.varCorr().standardDeviation[0]];
    expect(b).toBeGreaterThan(0.3);
    const slopes = [
      criterion(a + 1e-3, b) - criterion(a - 1e-3, b),
      criterion(a, b + 1e-3) - criterion(a, b - 1e-3),
    ];
    expectClose(slopes, [0, 0], 2e-6);
  });

  test.each(families)("is at every step what a fresh search finds: %s %j", async (y, family) => {
    const formula = `${y} ~ x + time + k + (time | id)`;
    const model = await glmermboost(formula, rows, { family, mstop: 25 });
    const offset = model.predict(null, { RE: false }).map((f) => f - model.mixedIntercept);
    const fresh = await glmermboost(formula, rows, { family: model.family, mstop: 0, offset });
    expectClose(model.varCorr().covariance, fresh.varCorr().covariance, 1e-5);
    expectClose(model.fitted(), fresh.fitted(), 1e-5);
  });

  test("reaches a variance of exactly 0, and then goes on to least squares", async () => {
    const { normal } = generator(5);
    const k = times(10, normal);
    const data = times(40, (row) => ({
      id: row >> 2,
      k: k[row >> 2],
      y: 2 * k[row >> 2] + (row % 2 ? 1 : -1),
    }));
    const model = await glmermboost("y ~ k + (1 | id)", data, { mstop: 200 });
    expect(model.varCorr({ iteration: 0 }).covariance[0][0]).toBeGreaterThan(1);
    expect(model.varCorr().covariance).toEqual([[0]]);
    expectClose(model.coef(), { k: 2 }, 1e-7);
    expect(model.warnings).toEqual([]);
  });

  test("leaves a variance of 0 once the noise that hid it is explained", async () => {
    const { normal } = generator(6);
    const levels = times(10, () => 0.5 * normal());
    const data = times(40, (row) => {
      const x = row % 2 ? 1 : -1;
      return { id: row >> 2, x, y: 10 * x + levels[row >> 2] + 0.1 * normal() };
    });
    const model = await glmermboost("y ~ x + (1 | id)", data);
    expect(model.varCorr({ iteration: 1 }).covariance).toEqual([[0]]);
    expect(model.varCorr().covariance[0][0]).toBeGreaterThan(0.05);
  });

  test("fits up to six effects", async () => {
    const data = clustered(4, 60).map((row, k) => ({
      ...row,
      id: row.id.slice(-1),
      u: Math.sin(k),
    }));
    const model = await glmermboost("ys ~ x + (x + z + time + u + x:z | id)", data, { mstop: 3 });
    expect(model.varCorr().names).toEqual(["(Intercept)", "x", "z", "time", "u", "x * z"]);
    expect(model.risk()[3]).toBeLessThan(model.risk()[0]);
  });
});

describe("scale", () => {
  test("a random slope may be epoch milliseconds", async () => {
    const data = rows.map((row) => ({ ...row, when: 1.7e12 + 3e9 * row.time }));
    const [plain, huge] = await Promise.all(
      ["time", "when"].map((slope) => glmermboost(`ys ~ x + (${slope} | id)`, data, { mstop: 20 })),
    );
    expectClose(huge.fitted(), plain.fitted(), 1e-7);
    expectClose(
      huge.varCorr().standardDeviation[1] * 3e9,
      plain.varCorr().standardDeviation[1],
      1e-6,
    );
  });

  test.each([1e-9, 1e9])("a response may be in units of %d", async (unit) => {
    const data = rows.map((row) => ({ ...row, scaled: unit * (1e6 + row.y) }));
    const [plain, scaled] = await Promise.all(
      ["y", "scaled"].map((y) => glmermboost(`${y} ~ x + k + (1 | id)`, data, { mstop: 20 })),
    );
    expectClose(
      scaled.residuals().map((value) => value / unit),
      plain.residuals(),
      1e-7,
    );
  });

  test.each(["1", "time"])(
    "mermboost takes over a huge mean from the effects (%s | id)",
    async (effects) => {
      const data = rows.map((row) => ({ ...row, far: 1e7 + row.ys }));
      const [near, far] = await Promise.all(
        ["ys", "far"].map((y) =>
          mermboost(`${y} ~ bols(x) + (${effects} | id)`, data, { mstop: 120, nu: 0.5 }),
        ),
      );
      expect(far.varCorr({ iteration: 0 }).standardDeviation[0]).toBeGreaterThan(9e6);
      expectClose(far.residuals(), near.residuals(), 1e-5);
    },
  );

  test("counts may be in the millions", async () => {
    const data = rows.map((row) => ({ ...row, n: Math.round(1e6 * Math.exp(row.y)) }));
    const model = await glmermboost("n ~ x + (1 | id)", data, {
      family: "poisson",
      nu: 1e-8,
      mstop: 5,
    });
    const logs = groups(data).map((group) => Math.log(sum(group.map(({ n }) => n)) / group.length));
    expectClose(model.at(0).intercept, sum(logs) / logs.length, 1e-5);
    expect(model.risk()[5]).toBeLessThan(model.risk()[0]);
  });

  test("a constant response is fitted exactly", async () => {
    const model = await glmermboost(
      "y ~ x + (1 | id)",
      rows.map((row) => ({ ...row, y: 3 })),
      { mstop: 3 },
    );
    expectClose(
      model.fitted(),
      rows.map(() => 3),
    );
    expectClose(model.varCorr().sigma, 0);
  });
});

describe("the correction", () => {
  test("leaves the intercepts orthogonal to the raw cluster-constant columns, at any scale", async () => {
    // "first" is constant within clusters as a dummy, though its factor is not.
    const data = rows.map((row) => ({
      ...row,
      born: 1.6e12 + 1e6 * row.k,
      twice: 2 * row.k,
      mix: row.id < "c005" ? "first" : row.x > 0 ? "up" : "down",
    }));
    const model = await glmermboost(
      "ys ~ x + log(born) + I(twice^2) + arm + mix + (time | id)",
      data,
      { mstop: 5 },
    );
    const { "(Intercept)": intercepts, time } = model.ranef().effects;
    const firsts = groups(data).map(([row]) => row);
    const columns = [
      () => 1,
      (row) => row.k,
      (row) => row.arm === "b",
      (row) => row.arm === "c",
      (row) => row.mix === "first",
    ];
    const overlaps = columns.map((column) =>
      sum(firsts.map((row, i) => column(row) * intercepts[i])),
    );
    expectClose([...overlaps, sum(time)], [0, 0, 0, 0, 0, 0], 1e-8);
    expect(Math.max(...intercepts)).toBeGreaterThan(0.3);
  });

  test("findCcc compares exactly, over the clusters that occur", () => {
    const data = {
      id: factor(["a", "a", "b", "b"], { levels: ["a", "unused", "b"] }),
      close: [1, 1 + 1e-12, 2, 2],
      gap: [1, null, 2, 2],
      arm: ["u", "u", "v", "v"],
      visit: ["u", "v", "u", "v"],
    };
    expect(findCcc(data, "id")).toEqual({ close: false, gap: true, arm: true, visit: false });
    expect(() => findCcc(data, "ID")).toThrow(/no column "ID"/);
  });
});

describe("rows", () => {
  test("their order does not matter, and weights and offsets stay with them", async () => {
    const boost = (data) =>
      mermboost("y ~ bols(x) + bbs(z) + bols(k) + (1 | id)", data, {
        mstop: 15,
        weights: data.map(({ w }) => w),
        offset: data.map(({ off }) => off),
      });
    const fitted = (await boost(rows)).fitted();
    const orders = fc.shuffledSubarray([...rows.keys()], { minLength: rows.length });
    await fc.assert(
      fc.asyncProperty(orders, async (order) => {
        const model = await boost(order.map((row) => rows[row]));
        expectClose(
          model.fitted(),
          order.map((row) => fitted[row]),
          1e-7,
        );
      }),
      { seed: 1, numRuns: 5 },
    );
  });

  test.each(families)("one of weight 0 is as good as absent: %s %j", async (y, family) => {
    const kept = (row, k) => k % 7 !== 0 && row.id !== "c003";
    const formula = `${y} ~ bols(x) + bols(k) + (1 | id)`;
    const weights = rows.map((row, k) => Number(kept(row, k)));
    const weighted = await mermboost(formula, rows, { family, weights, mstop: 10 });
    const cut = await mermboost(formula, rows.filter(kept), { family, mstop: 10 });
    expectClose(weighted.risk(), cut.risk(), 1e-7);
    expectClose(weighted.predict(rows), cut.predict(rows), 1e-7);
  });

  test("only a missing value that is used drops one", async () => {
    const data = rows.map((row, k) => ({
      ...row,
      z: null,
      id: k === 0 ? null : row.id,
      time: k === 1 ? null : row.time,
    }));
    const model = await glmermboost("y ~ x + (time | id)", data, { mstop: 5 });
    expect([model.rows, codes(model)]).toEqual([rows.length - 2, ["ROWS_DROPPED"]]);
    expect([...model.predict(data.slice(0, 3))].map(Number.isNaN)).toEqual([true, true, false]);
    await expect(glmermboost("y ~ x + (1 | id)", data, { naAction: "fail" })).rejects.toThrow(
      /naAction.*"id"/,
    );
  });

  test.each([families[0], families[1]])(
    "the bits do not depend on the threads: %s",
    async (y, family) => {
      const data = clustered(7, y === "y" ? 6000 : 800);
      const fits = [];
      for (const threads of [1, 2, 7])
        fits.push(
          JSON.stringify(
            await glmermboost(`${y} ~ x + k + (1 | id)`, data, { family, threads, mstop: 2 }),
          ),
        );
      expect(new Set(fits).size).toBe(1);
    },
  );
});

describe("a step that is too long", () => {
  const data = rows.map((row) => ({ ...row, large: 24 * row.yg }));

  test("is reported", async () => {
    const boost = (nu) =>
      glmermboost("large ~ x + z + (1 | id)", data, {
        family: "Gamma",
        nu,
        mstop: 2,
        stepRule: "fixed",
      });
    expect(codes(await boost(0.1))).toEqual(["RISK_ROSE"]);
    expect(codes(await boost(0.005))).toEqual([]);
  });

  test("ends in an error if the fit overflows", async () => {
    const far = rows.map((row) => ({ ...row, n: 1000 * row.yp }));
    await expect(
      glmermboost("n ~ x + z + (1 | id)", far, { family: "poisson", nu: 1, stepRule: "fixed" }),
    ).rejects.toMatchObject({
      code: "DIVERGED",
      message: expect.stringMatching(/smaller step length/),
    });
  });
});
