import fc from "fast-check";
import { Compboost, extract, gamboost } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";
import { codesOf } from "../support/sample";

// Fixed point with 800 binary places, in which no unit costs a digit that matters.
const places = 800n;
const fixed = (value) => BigInt(Math.round(value * 2 ** 400)) << (places - 400n);
const float = (value) => Number(value >> (places - 400n)) / 2 ** 400;
const dot = (left, right) => left.reduce((sum, value, k) => sum + value * right[k], 0n) >> places;

/** tr(2S - S^2) and S u, from the definition. The lift picks one of several equal solutions. */
function exactSmoother(design, penalty, lambda, u) {
  const columns = times(penalty.length, (j) => design.map((row) => fixed(row[j])));
  const size = columns.length;
  const rows = columns.map((column, i) => {
    const gram = columns.map((other) => dot(column, other));
    const system = gram.map((value, j) => value + dot([fixed(lambda)], [fixed(penalty[i][j])]));
    system[i] += 1n << 400n;
    return [...system, ...gram, dot(column, u.map(fixed))];
  });
  for (let i = 0; i < size; i++) {
    const pivot = rows[i].map((value) => (value << places) / rows[i][i]);
    for (const [k, row] of rows.entries())
      rows[k] = k === i ? pivot : row.map((value, j) => value - ((row[i] * pivot[j]) >> places));
  }
  const square = (i) =>
    dot(
      rows[i].slice(size, -1),
      rows.map((row) => row[size + i]),
    );
  const df = rows.reduce((sum, row, i) => sum + 2n * row[size + i] - square(i), 0n);
  const beta = rows.map((row) => row.at(-1));
  return { df: float(df), fitted: design.map((row) => float(dot(row.map(fixed), beta))) };
}

const oneStep = { mstop: 1, nu: 1, offset: 0 };

async function expectExact(term, data, df, weights?) {
  const model = await gamboost(`y ~ ${term}`, data, { ...oneStep, weights });
  const [lambda] = Object.values(model.extract("lambda"));
  const counted = (values) => Array.from(values).filter((_, row) => weights?.[row] !== 0);
  const design = extract(term, data, "design", { expand: true });
  const exact = exactSmoother(
    counted(design),
    extract(term, data, "penalty"),
    lambda,
    counted(data.y),
  );
  expectClose(exact.df, df, 1e-6, `the df of ${term}`);
  expectClose(counted(model.fitted()), exact.fitted, 1e-6, `the fit of ${term}`);
  return model;
}

function table(units, shift = 1, seed = 1) {
  const { uniform, normal } = generator(seed);
  const [a, b, c] = units.map((unit) => times(48, () => unit * (shift + uniform())));
  const [g, z] = [times(48, (row) => "pqr"[row % 3]), times(48, uniform)];
  return { a, b, c, g, z, y: times(48, (row) => 1 + z[row] + normal()) };
}

const terms = [
  ["bols(a, df = 1)", 1],
  ["bols(a, b, df = 1)", 1],
  ["bols(a, b, c, df = 0.5)", 0.5],
  ["bols(a, b, c, g, df = 3.5)", 3.5],
  ["bols(a, b, c, df = 3.9)", 3.9],
  ["bols(a, b, intercept = FALSE, df = 1.5)", 1.5],
  ["bols(a, b, by = g, df = 2.5)", 2.5],
  ["bols(a, by = c, df = 1.2)", 1.2],
  ["bols(a, df = 1) %+% bols(b, c, df = 1.5)", 2.5],
  ["bols(a) %+% bols(b, df = 2.5)", 2.5],
  ["bols(a, df = 1) %+% bbs(z, knots = 2, df = 3)", 4],
  ["bols(a, df = 1.5) %X% bols(b, df = 1.5)", 2.25],
  ["bols(a, df = 1) %X% bbs(z, knots = 1, df = 3)", 3],
];

test.each(terms)("%s has its df in any units", (term, df) => {
  const unit = fc.integer({ min: -9, max: 12 }).map((power) => 10 ** power);
  const units = fc.tuple(unit, unit, unit);
  const property = fc.asyncProperty(units, fc.constantFrom(-0.5, 1, 30), async (chosen, shift) => {
    const model = await expectExact(term, table(chosen, shift), df);
    expect(codesOf(model)).not.toContain("DF_AT_MINIMUM");
  });
  return fc.assert(property, { seed: 1, numRuns: 12, endOnFailure: true });
});

test.each([1e3, 1e6, 1e10])("timestamps that span %d ms have their df", async (span) => {
  const data = table([span, span, 1]);
  for (const name of ["a", "b"]) data[name] = data[name].map((time) => Math.round(1.7e12 + time));
  for (const df of [0.5, 1, 1.5, 2.5]) await expectExact(`bols(a, b, df = ${df})`, data, df);
});

test("a level without weight and a repeated column leave the df right", async () => {
  const data = table([1e12, 1e-9, 1e7]);
  const weights = data.g.map((level) => Number(level !== "p"));
  for (const df of [1, 3.5]) {
    await expectExact(`bols(a, b, g, df = ${df})`, data, df, weights);
    await expectExact(`bols(a, b, c, z, df = ${df})`, { ...data, z: data.a }, df);
    await expectExact(`bols(a, b, c, z, df = ${df})`, { ...data, z: data.b }, df);
  }
});

test("a grid has its df in large units", async () => {
  const { a, b, y } = table([1e9, 1e-6, 1]);
  const data = { a: a.slice(0, 6), b: b.slice(0, 8), y };
  const model = await gamboost("y ~ bols(a, df = 1.5) %O% bols(b, df = 1.5)", data, oneStep);
  const design = data.b.flatMap((slow) => data.a.map((fast) => [1, fast, slow, fast * slow]));
  const [[penalty], [lambda]] = ["penalty", "lambda"].map((what) =>
    Object.values(model.extract(what)),
  );
  const exact = exactSmoother(design, penalty, lambda, y);
  expectClose({ df: 2.25, fitted: Array.from(model.fitted()) }, exact, 1e-6);
});

test.each([1e-9, 1e7, 1e12])(
  "Compboost's tensor of powers in units of %d is exact",
  async (unit) => {
    const { a, z, y } = table([unit, 1, 1]);
    const model = new Compboost({ data: { a, z, y }, target: "y", learningRate: 1 });
    // A whole lambda leaves the penalty that is reported exactly singular.
    const parts = [
      { name: "polynomial", degree: 2 },
      { name: "pSpline", nKnots: 1, penalty: 2 },
    ];
    await model.addBaselearner(["a", "z"], "t", "tensor", { parts }).train(1);
    const factory = model.blFactoryList.a_z_t;
    const mean = y.reduce((sum, value) => sum + value) / y.length;
    const exact = exactSmoother(
      factory.getData(),
      factory.getPenaltyMat(),
      1,
      y.map((value) => value - mean),
    );
    expectClose(
      model.predict().map((value) => value - mean),
      exact.fitted,
      1e-6,
    );
  },
);

test("the fewest df leave only the unpenalised part", async () => {
  const data = table([1, 1e12, 1e-9]);
  const joined = await gamboost("y ~ bols(a) %+% bols(b, c, df = 2)", data);
  expectClose(joined.fitted(), (await gamboost("y ~ bols(a)", data)).fitted(), 1e-6);
});

test.each([
  [1e9, 1, 0.5],
  [1e9, 1, 1],
  [1e12, 1, 1],
  [1e8, 1.7e4, 1],
  [1e8, 1.7e4, 4],
  [1e9, 1, 20],
  [1e-9, 1, 4],
  [1e-9, 1, 210.5],
])("a wide factor beside a number in units of %d from %d on has df %d", async (unit, shift, df) => {
  const { uniform } = generator(2);
  const x = times(420, () => unit * (shift + uniform()));
  const data = { x, g: times(420, (row) => `g${row % 210}`), y: times(420, uniform) };
  const model = await gamboost(`y ~ bols(g, x, df = ${df})`, data, oneStep);
  const [lambda] = Object.values(model.extract("lambda"));
  // The dummies alone have the smoother S, and each other column adds to it a part of rank 1.
  let smoother = times(420, (i) =>
    times(420, (j) => (i % 210 === j % 210 && i % 210 > 0 ? 1 / (2 + lambda) : 0)),
  );
  for (const column of [x.map(() => 1), x]) {
    const rest = smoother.map((row, i) =>
      row.reduce((sum, value, j) => sum - value * column[j], column[i]),
    );
    const weight = rest.reduce((sum, value, i) => sum + value * column[i], lambda);
    smoother = smoother.map((row, i) =>
      row.map((value, j) => value + (rest[i] * rest[j]) / weight),
    );
  }
  const reached = smoother.reduce(
    (sum, row, i) => row.reduce((part, value) => part - value ** 2, sum + 2 * row[i]),
    0,
  );
  expectClose(reached, df, 1e-6);
  const fitted = smoother.map((row) => row.reduce((sum, value, j) => sum + value * data.y[j], 0));
  expectClose(model.fitted(), fitted, 1e-6);
});
