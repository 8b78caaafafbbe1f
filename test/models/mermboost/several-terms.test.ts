import fs from "node:fs";
import fc from "fast-check";
import {
  cv,
  glmermboost,
  loadModel,
  mermboost,
  plotRanef,
  report,
  StatboostError,
} from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { generator, times } from "../../support/random";
import { expectRefusal } from "../../support/sample";
import { codes, families, layered, sum } from "./clustered";

const rows = layered();
const random = "(1 | site/ward) + (1 | rater)";
const all = (result) => [result, ...(result.others ?? [])];

/** Minus twice the likelihood of random intercepts, up to a constant, by dense elimination. */
function deviance(data, groups, ratios) {
  const keys = [...new Set(data.flatMap((row) => groups.map((group) => group + row[group])))];
  const last = keys.length;
  const matrix = times(last + 1, (i) => times(last + 1, (j) => Number(i === j && i < last)));
  for (const row of data) {
    const entries = groups.map((group, k) => [keys.indexOf(group + row[group]), ratios[k]]);
    entries.push([last, row.y]);
    for (const [i, a] of entries) for (const [j, b] of entries) matrix[i][j] += a * b;
  }
  for (let k = 0; k < last; k++) {
    for (let i = k + 1; i <= last; i++) {
      const factor = matrix[i][k] / matrix[k][k];
      for (let j = k; factor !== 0 && j <= last; j++) matrix[i][j] -= factor * matrix[k][j];
    }
  }
  const squares = matrix[last][last];
  const value = sum(times(last, (k) => Math.log(matrix[k][k]))) + data.length * Math.log(squares);
  return { value, sigma: Math.sqrt(squares / data.length) };
}

/** Rows in `a` meet `reach` neighbouring clusters of `b`, which sets how much the factor fills in. */
function crossed(seed, size, clusters, reach) {
  const { normal, uniform } = generator(seed);
  const effects = times(3, () => times(clusters, normal));
  return times(size, (row) => {
    const a = row % clusters;
    const [b, c] = [(a + Math.floor(reach * uniform())) % clusters, Math.floor(5 * uniform())];
    return { a, b, c, x: normal(), y: effects[0][a] + effects[1][b] + effects[2][c] + normal() };
  });
}
const threeWays = "y ~ bols(x) + (1 | a) + (1 | b) + (1 | c)";

describe("the sparse factor", () => {
  test("finds the minimum of the dense criterion, however it fills in", async () => {
    const shape = [fc.nat(), fc.integer({ min: 8, max: 70 }), fc.constantFrom(2, 5, 70)] as const;
    await fc.assert(
      fc.asyncProperty(...shape, async (seed, clusters, reach) => {
        const data = crossed(seed + 1, 8 * clusters, clusters, reach);
        const variances = (await mermboost(threeWays, data, { mstop: 0 })).varCorr();
        const groups = all(variances).map(({ group }) => group);
        const ratios = all(variances).map((own) => own.standardDeviation[0] / own.sigma);
        const at = (k, shift) => deviance(data, groups, ratios.with(k, ratios[k] + shift));
        expectClose(variances.sigma, at(0, 0).sigma, 1e-9);
        const slopes = times(3, (k) => (at(k, 1e-4).value - at(k, -1e-4).value) / 2e-4);
        expectClose(slopes, [0, 0, 0], 1e-4);
      }),
      {
        seed: 1,
        numRuns: 8,
        examples: [
          [1, 110, 110],
          [2, 110, 4],
        ],
      },
    );
  });

  test.each(families)("agrees with one term's algebra: %s %j", async (y, family) => {
    // Every row comes with both signs, so the further term has no variance.
    const data = rows.flatMap((row) => [1, -1].map((sign) => ({ ...row, sign })));
    const [one, two] = await Promise.all(
      ["", "+ (0 + sign | rater)"].map((further) =>
        glmermboost(`${y} ~ x + (time | id) ${further}`, data, { family, mstop: 0 }),
      ),
    );
    expect(two.varCorr({ group: "rater" }).covariance).toEqual([[0]]);
    expectClose(two.varCorr().covariance, one.varCorr().covariance, 1e-4);
    expectClose(two.fitted(), one.fitted(), 1e-4);
  });

  test("gives the same bits on any threads", async () => {
    const data = crossed(1, 4000, 300, 300);
    const fits = [];
    for (const threads of [1, 3])
      fits.push(JSON.stringify(await mermboost(threeWays, data, { threads, mstop: 0 })));
    expect(fits[0]).toBe(fits[1]);
  });

  test("is refused if it is too large, and heeds a signal if it is slow", async () => {
    const huge = crossed(1, 120_000, 9000, 9000);
    await expectRefusal(() => mermboost(threeWays, huge), "TOO_LARGE", /limit is about 6000/);
    const slow = crossed(1, 60_000, 4000, 4000);
    const signal = AbortSignal.timeout(600);
    await expect(mermboost(threeWays, slow, { signal, mstop: 0 })).rejects.toThrow(/timeout/);
  });
});

describe("the fit", () => {
  test("does not depend on how the groupings are written", async () => {
    const [first, ...others] = await Promise.all(
      [
        "(1 | site/ward)",
        "(1 | id) + (1 | site)",
        "(1 | site:ward) + (1 | site)",
        "(1 | site/id)",
      ].map((terms) => glmermboost(`y ~ x + k + ${terms}`, rows, { mstop: 10 })),
    );
    expect([first.groups, others[0].groups]).toEqual([
      ["site", "ward:site"],
      ["site", "id"],
    ]);
    expect(first.ranef({ group: "ward:site" }).clusters.slice(0, 2)).toEqual(["0:s0", "0:s1"]);
    for (const other of others) expectClose(other.fitted(), first.fitted(), 1e-7);
  });

  test.each([
    "x + (poly(time, 2) | site) + (1 | rater)",
    "poly(k, 2) + cut(z, breaks = 3) + (scale(time) || site)",
    "x + (cut(z, breaks = 2) | site) + (1 | site:cut(time, breaks = 3))",
  ])("keeps what its functions learnt: %s", async (terms) => {
    const model = await glmermboost(`ys ~ ${terms}`, rows, { mstop: 3 });
    const loaded = loadModel(JSON.stringify(model), { data: rows });
    expectClose(loaded.predict(rows.slice(0, 3)), model.fitted().slice(0, 3));
    const dealt = { noOfFolds: 2, seed: 1 };
    expect((await loaded.cvrisk(dealt)).risk).toEqual((await model.cvrisk(dealt)).risk);
  });

  test("reports the terms of || together", async () => {
    const boost = (terms) => glmermboost(`ys ~ x + time + ${terms}`, rows, { mstop: 5 });
    const model = await boost("(time || id)");
    expect(model.varCorr()).toEqual((await boost("(1 | id) + (0 + time | id)")).varCorr());
    expect(model.varCorr()).toMatchObject({
      names: ["(Intercept)", "time"],
      correlation: [
        [1, 0],
        [0, 1],
      ],
    });
    expect(Object.keys(model.ranef())).toEqual(["group", "clusters", "effects"]);
  });

  test.each(families)(
    "leaves out rows of weight 0, and can be extended: %s %j",
    async (y, family) => {
      const kept = (row, k) => k % 7 !== 0 && row.site !== "s3";
      const formula = `${y} ~ bols(x) + bols(k) + ${random}`;
      const weights = rows.map((row, k) => Number(kept(row, k)));
      const weighted = await mermboost(formula, rows, { family, weights, mstop: 4 });
      const cut = await mermboost(formula, rows.filter(kept), {
        family: weighted.family,
        mstop: 4,
      });
      expectClose(weighted.predict(rows), cut.predict(rows), 1e-6);
      const shorter = loadModel(JSON.stringify(cut.at(2)), { data: rows.filter(kept) });
      expect((await shorter.setMstop(4)).fitted()).toEqual(cut.fitted());
    },
  );

  test.each([1e3, 1e7])("takes over a mean of %d from the effects", async (mean) => {
    const data = rows.map((row) => ({ ...row, far: mean + row.y }));
    const [near, far] = await Promise.all(
      ["y", "far"].map((y) =>
        mermboost(`${y} ~ bols(x) + ${random}`, data, { mstop: 120, nu: 0.5 }),
      ),
    );
    expectClose(far.residuals(), near.residuals(), 1e-5);
  });

  test.each([random, "(1 | rater)"])("keeps a factor made of numbers from %s", async (terms) => {
    const data = rows.map((row) => ({
      ...row,
      year: row.rater % 3,
      y: row.y + 4 * (row.rater % 3 === 1 ? 1 : 0),
    }));
    const text = data.map((row) => ({ ...row, year: String(row.year) }));
    const [made, given] = await Promise.all(
      [data, text].map((own) => glmermboost(`y ~ factor(year) + ${terms}`, own, { mstop: 20 })),
    );
    expectClose(made.predict(null, { RE: false }), given.predict(null, { RE: false }), 1e-7);
  });

  test("ends where the gradient of fixed steps vanishes, less its part along the intercept", async () => {
    const model = await glmermboost(`yp ~ k + ${random}`, rows, {
      family: "poisson",
      mstop: 60,
      nu: 0.3,
    });
    const [means, residuals] = [model.fitted(), model.residuals()];
    const move = sum(residuals) / sum(means);
    expectClose(sum(rows.map(({ k }, row) => k * (residuals[row] - move * means[row]))), 0, 1e-6);
  });
});

describe("a model of several groupings", async () => {
  const formula = "ys ~ x + time + (1 | rater) + (time | ward:site) + (1 | site)";
  const model = await glmermboost(formula, rows, { mstop: 8 });
  const effect = (group, label, name = "(Intercept)") => {
    const { clusters, effects } = model.ranef({ group });
    return effects[name][clusters.indexOf(label)];
  };

  test("gives a row the effects of each grouping that knows it", () => {
    const row = { x: 1, time: 2, site: "s1", ward: 2, rater: 3 };
    const [fixed] = model.predict([row], { RE: false });
    const [rater, site] = [effect("rater", "3"), effect("site", "s1")];
    const ward = effect("ward:site", "2:s1") + 2 * effect("ward:site", "2:s1", "time");
    const changes = [{}, { rater: 99 }, { ward: 99 }, { site: "new" }, { site: "s0", ward: 3 }];
    expectClose(
      model.predict(changes.map((change) => ({ ...row, ...change }))).map((value) => value - fixed),
      [rater + site + ward, site + ward, rater + site, rater, rater + effect("site", "s0")],
    );
    expect(model.predict([row, { ...row, ward: null }])[1]).toBeNaN();
    expect(() => model.predict([{ x: 1, time: 2, site: "s1", rater: 3 }])).toThrow(/"ward".*RE/);
    const parts = model.explain(row).contributions.map((own) => [own.term, own.contribution]);
    const named = Object.fromEntries(parts);
    expectClose(
      [named["(1 | rater)"], named["(1 + time | ward:site)"], named["(1 | site)"]],
      [rater, ward, site],
    );
    expectClose(model.predict(rows, { aggregate: "cumsum" })[2], model.at(3).fitted());
  });

  test("prints, draws and reports each", async () => {
    expect(all(model.varCorr()).map(({ group }) => group)).toEqual(model.groups);
    expect(String(model.summary())).toMatch(
      /7 of rater, 21 of ward:site, 6 of site.*ward:site +time/s,
    );
    expect(String(model.ranef())).toMatch(/rater.*ward:site.*time.*site/s);
    expect(() => model.ranef({ group: "ward" })).toThrow(/"ward:site"/);
    const drawn = JSON.stringify(plotRanef(model));
    expect(JSON.stringify(plotRanef(structuredClone(model.ranef())))).toBe(drawn);
    const page = String(await report(model));
    for (const group of model.groups) {
      expect(drawn).toContain(`Random effect of ${group}`);
      expect(page).toContain(`groups of ${group} typically differ`);
    }
  });

  test("holds out the outermost grouping, and scores with the crossed one", async () => {
    const terms = "y ~ x + (1 | id) + (1 | site) + (1 | rater)";
    const whole = await glmermboost(terms, rows, { mstop: 4 });
    const result = await whole.cvrisk({ noOfFolds: 3, seed: 1 });
    expect([whole.groups[0], codes(result).includes("CLUSTERS_SPLIT")]).toEqual(["site", false]);
    for (const fold of [...result.folds.weights, ...cv(whole).weights])
      expect(new Set(rows.map(({ site }, k) => site + fold[k])).size).toBe(6);
    const [training, held] = [1, 0].map((side) =>
      rows.filter((_, k) => result.folds.weights[0][k] === side),
    );
    const predicted = (await glmermboost(terms, training, { mstop: 4 })).predict(held);
    const squares = sum(held.map(({ y }, k) => (y - predicted[k]) ** 2)) / held.length;
    expectClose(
      result.risk[0][3],
      (Math.log(2 * Math.PI * squares) + 1) / 2 + 1 / held.length,
      1e-7,
    );
    const byWard = [rows.map(({ ward }) => Number(ward > 0))];
    expect(codes(await whole.cvrisk({ folds: byWard }))).toContain("CLUSTERS_SPLIT");
  });

  test("is loaded whole, and an edited design only ever gives our errors", async () => {
    const saved = model.serialize({ data: true });
    const loaded = loadModel(JSON.stringify(model), { data: rows });
    expect([loaded.ranef(), String(loaded), loaded.fitted()]).toEqual([
      model.ranef(),
      String(model),
      model.fitted(),
    ]);
    const places = (value, place) =>
      typeof value === "object"
        ? [
            place,
            ...Object.keys(value)
              .slice(0, 7)
              .flatMap((key) => places(value[key], [...place, key])),
          ]
        : [place];
    let refused = 0;
    for (const place of places(saved.design, ["design"])) {
      for (const replacement of [undefined, 1, 0.5, true, []]) {
        const edited = { ...saved, design: structuredClone(saved.design) };
        place.slice(0, -1).reduce((part, key) => part[key], edited)[place.at(-1)] = replacement;
        try {
          const again = loadModel(edited);
          for (const use of [again.predict(rows), again.ranef(), again]) String(use);
          await again.setMstop(9);
        } catch (error) {
          expect(error, `${place.join(".")} = ${replacement}`).toBeInstanceOf(StatboostError);
          refused++;
        }
      }
    }
    expect(refused).toBeGreaterThan(200);
  });
});

test("a file of several terms and of trials still loads", () => {
  const file = new URL("../../fixtures/models/glmermboost-several.json", import.meta.url);
  const data = { x: [0.5, -1], site: ["s1", "s2"], ward: [1, 9], rater: [0, 3] };
  expectClose(
    loadModel(fs.readFileSync(file, "utf8")).predict(data),
    [0.6278993156903391, 0.09838222639591729],
  );
});
