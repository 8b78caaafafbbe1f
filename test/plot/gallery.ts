import * as sb from "statboost";
import { generator, times } from "../support/random";

/** Names that would break a page, a formula, a spreadsheet or one of Vega's tables. */
export const oddNames = [
  "<script>alert(1)</script>",
  `it's "quoted"`,
  "a.b[0]",
  "=SUM(A1)",
  "__proto__",
  "constructor",
  "if",
];

function once(make) {
  let made: unknown;
  return () => {
    made ??= make();
    return made;
  };
}

export const rows = (() => {
  const { uniform, normal, pick, poisson } = generator(1);
  const levels = times(12, normal);
  return times(240, (row) => {
    const [age, dose, noise] = [20 + 50 * uniform(), uniform(), normal()];
    const [region, sex] = [pick(["north", "south", "east", "west"]), pick(["f", "m"])];
    const signal = Math.sin(age / 8) + dose * (sex === "f" ? 2 : 1) + Number(region === "east");
    const y = signal + (0.2 + 0.5 * dose) * normal();
    return {
      ...{ age, dose, noise, region, sex, y },
      clinic: `clinic ${row % 12}`,
      score: y + levels[row % 12],
      ill: y > 1 ? "yes" : "no",
      grade: y > 1.6 ? "high" : y > 0.4 ? "mid" : "low",
      visits: poisson(Math.exp(signal / 2)),
      time: -Math.log(uniform()) * Math.exp(-signal),
      event: Number(uniform() < 0.8),
    };
  });
})();

export const wide = once(() => {
  const { normal } = generator(2);
  const columns = times(300, (j) => [`measurement_of_a_rather_long_name_${j}`, times(200, normal)]);
  const y = times(200, (i) => columns.reduce((sum, [, x], j) => sum + x[i] / Math.sqrt(j + 1), 0));
  return { ...Object.fromEntries(columns), y };
});

/** A spreadsheet's faults: a long tail, gaps, dates, many categories and an identifier. */
export const messy = once(() => {
  const { uniform, normal } = generator(3);
  return times(600, (id) => {
    const [income, size, shop] = [
      Math.exp(8 + 1.5 * normal()),
      uniform(),
      Math.floor(40 * uniform()),
    ];
    const day = new Date(Date.UTC(2021, 0, 1 + Math.floor(900 * uniform())));
    const known = uniform() < 0.85;
    const trend = (day.getTime() - Date.UTC(2021, 0, 1)) / 4e10;
    const spend =
      Math.log(income) * (1 + size) + (known ? 0 : 2) + trend + Math.sin(shop) + normal() / 2;
    return { id, income, size: known ? size : null, shop: `shop ${shop}`, day, spend };
  });
});

export const odd = once(() => {
  const { normal, pick } = generator(4);
  const numbers = oddNames.slice(1).map((name) => [name, times(120, normal)]);
  const labels = times(120, () => pick(oddNames));
  const y = labels.map((label, i) =>
    numbers.reduce((sum, [, x]) => sum + x[i], oddNames.indexOf(label)),
  );
  return Object.fromEntries([...numbers, [oddNames[0], labels], ["</title><b>y", y]]);
});

function plants() {
  const { normal } = generator(5);
  const day = times(15, (k) => k + 1);
  const data = times(30, (plant) => {
    const [variety, dose] = [["early", "late", "dwarf"][plant % 3], normal()];
    const light = day.map(normal);
    let received = 0;
    const growth = day.map((d, k) => {
      received += light[k] / 3;
      return (
        Math.log(d) +
        (variety === "early" ? 1 - d / 9 : 0) +
        (dose * d) / 15 +
        received +
        normal() / 5
      );
    });
    return { variety, dose, light, growth };
  });
  return { data, objects: { day } };
}

const smooth = "bbs(age) + bbs(dose) + bols(region) + bbs(noise)";
const plain = "age + dose + region + sex + noise";

/** A small model of every kind, and of every shape of term. Each is fitted on first use. */
export const models = Object.fromEntries(
  Object.entries({
    gamboost: () => sb.gamboost(`y ~ ${smooth}`, rows),
    glmboost: () => sb.glmboost(`ill ~ ${plain}`, rows, { family: "binomial" }),
    mboost: () =>
      sb.mboost(
        "y ~ bspatial(age, dose, knots = 4, df = 6) + bols(region) %X% bols(sex) + bbs(age, by = dose) + bbs(age, knots = 5, df = 3) %X% bols(region, df = 2) + bols(age, dose, noise)",
        rows,
      ),
    blackboost: () => sb.blackboost(`y ~ ${plain}`, rows, { mstop: 40 }),
    multinomial: () => sb.gamboost(`grade ~ ${smooth}`, rows, { family: "multinomial" }),
    cox: () => sb.gamboost(`Surv(time, event) ~ ${smooth}`, rows, { family: "coxPH", mstop: 50 }),
    wide: () => sb.glmboost("y ~ .", wide(), { mstop: 1000, nu: 0.5 }),
    autoboost: () => sb.autoboost(messy(), "spend"),
    odd: () => sb.autoboost(odd(), "</title><b>y", { interactions: 0 }),
    compboost: () => {
      const model = new sb.Compboost({ data: rows, target: "y", oobFraction: 0.2, seed: 1 });
      model
        .addComponents("age")
        .addComponents("dose")
        .addBaselearner("region", "ridge", "categoricalRidge");
      model.addBaselearner("region", "is", "categoricalBinary");
      for (const [first, second] of [
        ["age", "dose"],
        ["dose", "sex"],
        ["region", "sex"],
      ])
        model.addTensor(first, second, {
          df1: first === "region" ? 2 : 2.5,
          df2: 2 + Number(second === "dose") / 2,
        });
      return model.train(300);
    },
    components: () =>
      new sb.Compboost({ data: rows, target: "ill", positive: "yes" })
        .addComponents("age")
        .addBaselearner("region", "ridge", "categoricalRidge", { df: 1.5 })
        .addBaselearner("region", "is", "categoricalBinary")
        .train(400),
    bt: () =>
      sb.bt(`visits ~ ${plain}`, rows, {
        nIter: 40,
        shrinkage: 0.1,
        bagFraction: 0.7,
        trainFraction: 0.8,
        cvFolds: 3,
        seed: 1,
      }),
    plainBt: () => sb.bt(`visits ~ ${plain}`, rows, { nIter: 15, shrinkage: 0.1, seed: 1 }),
    lincde: () => sb.lincdeBoost(`y ~ ${plain}`, rows, { nTrees: 30, depth: 2 }),
    fdboost: () => {
      const { data, objects } = plants();
      const formula =
        "growth ~ 1 + bolsc(variety, df = 2) + bbsc(dose, df = 2) + bhist(light, day, day, knots = 4, df = 8)";
      return sb.fdboost(formula, data, { timeformula: "~ bbs(day, knots = 5)", objects });
    },
    mermboost: () =>
      sb.mermboost("score ~ bbs(age, knots = 5) + bols(region) + (dose | clinic)", rows, {
        mstop: 30,
      }),
    glmermboost: () =>
      sb.glmermboost("score ~ age + dose + region + (1 | clinic)", rows, { mstop: 30 }),
    gamboostLSS: () => sb.gamboostLSS(`y ~ ${smooth}`, rows, { mstop: 60 }),
    glmboostLSS: () => sb.glmboostLSS(`y ~ ${plain}`, rows, { method: "noncyclic" }),
    blackboostLSS: () => sb.blackboostLSS("y ~ age + dose", rows, { mstop: 10 }),
  }).map(([name, fit]) => [name, once(fit)]),
);

const of = (name, plot) => async () => plot(await models[name]());
const matrices = (data) => {
  const { y, ...x } = data;
  return { x, y };
};
const stability = once(() => sb.stabsel(matrices(wide()), { q: 12, cutoff: 0.6, B: 10, seed: 1 }));
const folds = (model) => sb.cv(model, { type: "kfold", B: 5, seed: 1 });

/** Every kind of plot. */
export const plots = {
  ...Object.fromEntries(
    "mboost multinomial blackboost autoboost odd fdboost bt lincde gamboostLSS wide"
      .split(" ")
      .map((name) => [
        `effects of ${name}`,
        of(name, (model) => sb.plotEffects(model, { maxTerms: 6 })),
      ]),
  ),
  bands: of("gamboost", async (model) =>
    sb.plotEffects(model, { bands: await model.confint({ B: 20, bMstop: 0, seed: 1 }) }),
  ),
  ...Object.fromEntries(
    ["gamboost", "wide", "gamboostLSS", "odd"].map((name) => [
      `importance of ${name}`,
      of(name, sb.plotImportance),
    ]),
  ),
  coefficients: of("glmboost", async (model) =>
    sb.plotCoefficients(model, { bands: await model.confint({ B: 20, bMstop: 0, seed: 1 }) }),
  ),
  "bands of curves": of("fdboost", async (model) =>
    sb.plotCoefficients(model, {
      bands: await model.at(20).bootstrapCI({ bOuter: 3, bInner: 1, n2: 12, seed: 1 }),
    }),
  ),
  "observed curves": of("fdboost", (model) => sb.plotCurves(model)),
  "residual curves": of("fdboost", (model) => sb.plotCurves(model, null, { residuals: true })),
  paths: of("glmboost", sb.plotPaths),
  "many paths": of("wide", sb.plotPaths),
  "paths of each parameter": of("glmboostLSS", sb.plotPaths),
  lars: async () => sb.plotPaths(await sb.lars(matrices(wide()), { maxSteps: 30 })),
  glmnet: async () => sb.plotPaths(await sb.glmnet(matrices(wide()), { nlambda: 20 })),
  cvrisk: of("gamboost", async (model) =>
    sb.plotCvrisk(await model.cvrisk({ folds: folds(model) })),
  ),
  "cyclic cvrisk": of("gamboostLSS", async (model) =>
    sb.plotCvrisk(await model.cvrisk({ folds: folds(model) })),
  ),
  risk: of("compboost", sb.plotRisk),
  baselearner: of("compboost", (model) => sb.plotBaselearner(model, "age_age_spline_centered")),
  peUni: of("components", (model) => sb.plotPEUni(model, "age")),
  "peUni of categories": of("components", (model) => sb.plotPEUni(model, "region")),
  contours: of("compboost", (model) => sb.plotTensor(model, "age_dose_tensor")),
  "tensor lines": of("compboost", (model) => sb.plotTensor(model, "dose_sex_tensor")),
  tiles: of("compboost", (model) => sb.plotTensor(model, "region_sex_tensor")),
  "feature importance": of("compboost", (model) => sb.plotFeatureImportance(model)),
  traces: of("compboost", (model) => sb.plotBaselearnerTraces(model)),
  contribution: of("compboost", (model) => sb.plotIndividualContribution(model, rows[0])),
  waterfall: of("glmboost", (model) => sb.plotWaterfall(model, rows[0])),
  "waterfall of each parameter": of("gamboostLSS", (model) => sb.plotWaterfall(model, rows[0])),
  "waterfall of odd names": of("odd", (model) =>
    sb.plotWaterfall(
      model,
      Object.fromEntries(Object.entries(odd()).map(([name, [cell]]) => [name, cell])),
    ),
  ),
  "each class": of("multinomial", (model) => sb.plotEffects(model, { eachClass: true })),
  "bands from folds": of("gamboost", async (model) =>
    sb.plotEffects(model, { bands: await sb.foldBands(model) }),
  ),
  ...Object.fromEntries(
    [
      [sb.plotRoc, "glmboost", "multinomial"],
      [sb.plotCalibration, "glmboost", "multinomial", "bt"],
      [sb.plotConfusion, "glmboost", "multinomial"],
      [sb.plotPredicted, "gamboost", "lincde"],
      [sb.plotResiduals, "gamboostLSS"],
    ].flatMap(([plot, ...names]) =>
      names.map((name) => [`${plot.name} of ${name}`, of(name, (model) => plot(model, rows))]),
    ),
  ),
  performance: of("bt", (model) => sb.plotPerformance(model, { oobagCurve: true })),
  density: of("lincde", (model) => sb.plotDensity(model, rows.slice(0, 3))),
  "random effects": of("mermboost", sb.plotRanef),
  "many random effects": async () =>
    sb.plotRanef({
      group: "school",
      clusters: times(300, (k) => `school ${k}`),
      effects: { "(Intercept)": Float64Array.from(times(300, generator(6).normal)) },
    }),
  "stability paths": async () => sb.plotStability(await stability()),
  "stability shares": async () => sb.plotStability(await stability(), { type: "maxsel" }),
  survival: of("cox", (model) => sb.plotSurvival(model.survFit(rows.slice(0, 3)))),
  predint: of("gamboostLSS", (model) =>
    sb.plotPredint(model.predint({ which: "age", pi: [0.5, 0.9] })),
  ),
};
