import { generator, times } from "../../support/random";

/** Curves on a grid that depend on a number, a group and the past and present of another curve. */
export function simulate({ curves = 24, points = 18, seed = 1 } = {}) {
  const { normal, uniform } = generator(seed);
  const t = times(points, (k) => (k + 1) / points);
  const z = times(curves, uniform);
  const g = times(curves, (i) => "abc"[i % 3]);
  const raw = times(curves, () => {
    const [a, b, c] = times(3, normal);
    return t.map((s) => a + b * Math.sin(5 * s) + c * Math.cos(9 * s) + 0.1 * normal());
  });
  const mean = t.map((_, k) => raw.reduce((sum, curve) => sum + curve[k], 0) / curves);
  const X = raw.map((curve) => curve.map((value, k) => value - mean[k]));
  const Y = X.map((x, i) => {
    let past = 0;
    return t.map((time, k) => {
      past += x[k] / points;
      const scalars = Math.sin(6 * z[i]) * time + (g[i] === "b" ? 1 - time : 0);
      return 2 + Math.sin(6 * time) + scalars + 2 * past + x[k] / 3 + 0.2 * normal();
    });
  });
  return { Y, X, t, s: t.slice(), z, g, y: Y.map((curve) => curve.at(-1)) };
}

/** The same response with one entry for each point, curve after curve. */
export function lengthen({ Y, t, ...others }) {
  return {
    ...others,
    Y: Y.flat(),
    t: Y.flatMap(() => t),
    id: Y.flatMap((curve, i) => curve.map(() => i)),
    xt: others.X.flat(),
  };
}

/** Some of the curves. */
export function pick(data, curves) {
  const of = (name) => curves.map((curve) => data[name][curve]);
  return {
    ...data,
    ...Object.fromEntries(["Y", "X", "z", "g", "y"].map((name) => [name, of(name)])),
  };
}

export const flat = (curves) => curves.flatMap((curve) => [...curve]);
export const only = (results) => Object.values(results)[0];
export const codes = (model) => model.warnings.map(({ code }) => code);

export const formula = "Y ~ 1 + bolsc(g, df = 2) + bbsc(z, knots = 4, df = 2)";
export const options = { timeformula: "~ bbs(t, knots = 4, df = 3)", mstop: 30, offset: "scalar" };
export const everyTerm = `${formula} + bsignal(X, s, knots = 3, df = 2) + bfpc(X, s, df = 2) + bhist(X, s, t, knots = 3, df = 6) + bconcurrent(X, s, t, df = 6) + c(brandomc(g, df = 1))`;
