import { bbs, glmermboost, mermboost, randomEffects } from "statboost";
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { clustered, codes, families, sum } from "./clustered";

const rows = clustered();

describe("the formula", () => {
  test.each([
    ["(time | id)", ["(Intercept)", "time"]],
    ["(0 + time | id)", ["time"]],
    ["(time - 1 | id)", ["time"]],
    ["(-1 + log1p(time) | id)", ["log1p(time)"]],
    ["(1 | factor(id))", ["(Intercept)"]],
  ])("%s has the effects %j", async (term, names) => {
    const model = await glmermboost(`log(yg) ~ ${term} + x`, rows, { mstop: 2 });
    expect(Object.keys(model.ranef().effects)).toEqual(names);
  });

  test.each([
    ["y ~ x + (1 | id) + (time | id)", "BAD_FORMULA", /"\(Intercept\)" twice/],
    ["y ~ x + (1 | arm:id) + (1 | id:arm)", "BAD_FORMULA", /twice/],
    ["y ~ x + (1 | id/arm)", "BAD_DATA", /"id" and "arm:id" have the same clusters/],
    ["y ~ x + (1 | arm + id)", "BAD_FORMULA", /a\/b for nested/],
    ["y ~ x + (1 | arm/1)", "BAD_FORMULA", /needs a column/],
    ["y ~ x + (1 | id/time)", "BAD_DATA", /No cluster of "time:id" has more rows/],
    ["y ~ x + (x + z + time + k || arm/id/w/yb)", "TOO_LARGE", /random terms is 20/],
    ["y ~ x + (id | id)", "TOO_LARGE", /one for each level/],
    ["cbind(yb, yp) ~ x + (1 | id)", "UNSUPPORTED", /one column/],
    ["y ~ bols(x) %O% bols(z) + (1 | id)", "UNSUPPORTED", /%O%/],
    ["y ~ x", "BAD_FORMULA", /needs a random term/],
    ["y ~ (1 | id)", "BAD_FORMULA", /no terms/],
    ["y ~ x + (0 | id)", "BAD_FORMULA", /no random effects/],
    ["y ~ x * (1 | id)", "BAD_FORMULA", /out of place/],
    ["y ~ x + (x * z * time | id)", "TOO_LARGE", /limit is 6/],
    [
      "y ~ x + (time + I(2 * time) | id)",
      "BAD_DATA",
      /"I\(2 \* time\)" is constant, or a combination/,
    ],
    ["y ~ z + (1 | x)", "BAD_DATA", /No cluster has more rows/],
    ["y ~ x + (1 | I(time >= 0))", "BAD_DATA", /two clusters/],
  ])("%s is refused", async (formula, code, message) => {
    await expect(mermboost(formula, rows)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  test("builders give the same model", async () => {
    const terms = [bbs("x"), randomEffects("id", { slopes: ["time"] })];
    const built = await mermboost({ response: "ys", terms }, rows, { mstop: 5 });
    const written = await mermboost("ys ~ x + (1 + time | id)", rows, {
      mstop: 5,
      baselearner: "bns",
    });
    expect(built.fitted()).toEqual(written.fitted());
    expect(built.formula).toBe("ys ~ bbs(x) + (1 + time | id)");
  });

  test("a dot leaves out the clusters, and glmermboost keeps its intercept", async () => {
    const data = rows.map(({ id, x, y, w, arm }) => ({ id, x, y, w, arm }));
    const model = await glmermboost("y ~ 0 + . + (1 | id)", data, { weights: "w", mstop: 1 });
    expect(model.baselearners).toEqual(["x", "arma", "armb", "armc"]);
    expect(codes(model)).toEqual(["INTERCEPT_KEPT"]);
  });

  test("of a two-level factor's columns the first wins", async () => {
    const data = rows.map((row) => ({ ...row, side: row.x > 0 ? "up" : "down" }));
    expect(Object.keys((await glmermboost("y ~ side + (1 | id)", data)).coef())).toEqual([
      "sidedown",
    ]);
  });
});

describe("the family", () => {
  test.each([
    ["y", { name: "gaussian", link: "log" }, /link of the family gaussian/],
    ["y", "huber", /no family "huber"/],
    ["yp", { name: "poisson", theta: 2 }, /no option "theta"/],
    ["y", "poisson", /family poisson, "y" must be a count/],
    ["yp", "gamma", /must be positive/],
    ["I(0 * yp)", "nBinomial", /Every count/],
  ])("%s with %j is refused", async (y, family, message) => {
    await expect(glmermboost(`${y} ~ x + (1 | id)`, rows, { family })).rejects.toThrow(message);
  });

  test("takes a given theta, and tells of a replaced link", async () => {
    const boost = (y, family) => glmermboost(`${y} ~ x + (1 | id)`, rows, { family, mstop: 5 });
    const wide = await boost("yp", { name: "NBinomial", theta: 1e7 });
    expect(wide.nuisance()).toEqual([1e7]);
    expectClose(wide.fitted(), (await boost("yp", "poisson")).fitted(), 1e-5);
    const gamma = await boost("yg", { name: "Gamma", link: "inverse" });
    expect([gamma.family, codes(gamma)]).toEqual([
      { name: "gamma", link: "log" },
      ["LINK_REPLACED"],
    ]);
  });
});

describe("prediction", () => {
  test("gives known clusters their effects and new ones none, row by row", async () => {
    const model = await glmermboost("ys ~ x + time + (time | id)", rows);
    const { clusters, effects } = model.ranef();
    const { x, time } = model.coef();
    const fixed = model.intercept + x + 2 * time;
    const known = fixed + effects["(Intercept)"][7] + 2 * effects.time[7];
    expectClose(model.predict({ id: ["new", clusters[7]], x: [1, 1], time: [2, 2] }), [
      fixed,
      known,
    ]);
    expectClose(model.predict([{ x: 1, time: 2 }], { RE: false }), [fixed]);
    expect(() => model.predict([{ x: 1, time: 2 }])).toThrow(/no column "id".*RE/);
    expect(() => model.predict(rows, { which: 0, RE: true })).toThrow(/leave out RE/);
    expect(() => model.predict(rows, { type: "class" })).toThrow(/binomial, not gaussian/);
  });

  test.each(families)("agrees with fitted(), explain() and the path: %s %j", async (y, family) => {
    const formula = `${y} ~ bbs(z) + bols(x) + offset(off) + (1 | id)`;
    const model = await mermboost(formula, rows, { family, mstop: 6 });
    expectClose(model.predict(rows, { type: "response" }), model.fitted());
    expectClose(
      model.residuals(),
      rows.map((row, k) => row[y] - model.fitted()[k]),
    );
    expectClose(
      model.predict(rows, { aggregate: "cumsum", type: "response" })[2],
      model.at(3).fitted(),
    );
    const { offset, contributions, link, response } = model.explain(rows[9]);
    const total = offset + sum(contributions.map(({ contribution }) => contribution));
    expectClose([total, link, response], [link, model.predict(rows)[9], model.fitted()[9]]);
  });

  test("names the classes, and matches numeric clusters by label", async () => {
    const data = rows.map((row) => ({
      ...row,
      id: Number(row.id.slice(1)),
      sick: row.yb ? "yes" : "no",
    }));
    const model = await glmermboost("sick ~ x + (1 | id)", data, { family: "binomial", mstop: 20 });
    expect(model.predict(data, { type: "class" })).toEqual(
      [...model.fitted()].map((p) => (p > 0.5 ? "yes" : "no")),
    );
    expectClose(
      model.predict(data.slice(-1), { type: "probabilities" }).yes,
      model.fitted().slice(-1),
    );
    const { contributions, link } = model.explain(data[0], { RE: false });
    expectClose(sum(contributions.map(({ contribution }) => contribution)), link);
  });

  test("off2int takes in the offset and each iteration's intercept", async () => {
    const model = await glmermboost("y ~ x + arm + (1 | id)", rows, { offset: 2, mstop: 30 });
    const path = model.coef({ off2int: true, aggregate: "cumsum" })["(Intercept)"];
    expectClose(
      [path[3], model.coef({ off2int: true })["(Intercept)"]],
      [2 + model.at(4).intercept, 2 + model.intercept],
    );
  });
});

describe("the path", () => {
  test.each(families)("cut back and extended is one straight fit: %s %j", async (y, family) => {
    const boost = (mstop) => glmermboost(`${y} ~ x + k + (time | id)`, rows, { family, mstop });
    const [straight, model] = await Promise.all([boost(8), boost(4)]);
    expect(JSON.stringify(straight.at(4))).toBe(JSON.stringify(model));
    await model.setMstop(2);
    await model.setMstop(8);
    expect(JSON.stringify(model)).toBe(JSON.stringify(straight));
  });

  test("may be empty", async () => {
    const model = await glmermboost("y ~ x + (time | id)", rows, { mstop: 0 });
    expect([model.coef(), model.selected(), model.predict(rows, { aggregate: "cumsum" })]).toEqual([
      {},
      [],
      [],
    ]);
    expect(String(model)).toMatch(/linear mixed model.*Clusters: +20.*Random effects of id/s);
    expect(structuredClone(model.summary())).toMatchObject({ kind: "glmermboost", clusters: 20 });
    expect((await model.cvrisk({ noOfFolds: 2, seed: 1 })).mstop).toBe(0);
    expect(() => model.ranef({ iteration: 1 })).toThrow(/iteration/);
  });

  test("can be stopped, by the held-out risk or by a signal", async () => {
    const weights = rows.map(({ id }) => Number(id < "c012"));
    const options = { weights, risk: "oobag", stopIntern: true, mstop: 5000 };
    expect((await mermboost("y ~ x + z + time + (1 | id)", rows, options)).mstop).toBeLessThan(
      5000,
    );
    const controller = new AbortController();
    const onProgress = () => controller.abort(new Error("enough"));
    const long = mermboost("y ~ x + (1 | id)", rows, {
      mstop: 1e6,
      signal: controller.signal,
      onProgress,
    });
    await expect(long).rejects.toThrow("enough");
  });
});
