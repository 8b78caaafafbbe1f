import { boostSplines, factor, gamboost } from "statboost";
import { column, Draws, smooth, splinesOf } from "../data.mjs";
import type { Workload } from "../workload.mjs";

export default {
  about: "100,000 × 20 P-splines, binomial, 1000 steps",
  data(scale) {
    const [draws, rows] = [new Draws(), 100_000 * scale];
    const x = draws.covariates("uniform", rows, 20);
    return {
      ...x,
      y: column(rows, (row) => Number(draws.uniform() < 1 / (1 + Math.exp(-smooth(x, row))))),
    };
  },
  variants: [
    {
      label: "gamboost",
      async fit(data, threads) {
        const model = await gamboost(`y ~ ${splinesOf(data)}`, data, {
          family: "binomial",
          mstop: 1000,
          threads,
        });
        return () => model.fitted({ type: "response" });
      },
    },
    {
      label: "boostSplines",
      async fit(data, threads) {
        const settings = { target: "y", df: 4, learningRate: 0.1, iterations: 1000, threads };
        const model = await boostSplines({
          data: { ...data, y: factor(data.y ?? []) },
          positive: "1",
          ...settings,
        });
        return () => model.predict(null, { asResponse: true });
      },
    },
  ],
  // compboost's steps are on the whole log-odds, so with the same step length only boostSplines takes its path.
  peers: [
    { label: "compboost binned", target: 5 },
    { label: "compboost", against: "boostSplines", tolerance: 1e-6 },
    { label: "mboost", tolerance: 1e-6 },
  ],
} satisfies Workload;
