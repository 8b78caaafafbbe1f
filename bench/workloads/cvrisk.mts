import { cv, gamboost } from "statboost";
import { gaussian, smooth, splinesOf } from "../data.mjs";
import type { Workload } from "../workload.mjs";

const seed = 1;

export default {
  about: "5000 × 20 P-splines, 500 steps, fit and 25 bootstraps",
  data(scale) {
    // The peer is handed the folds that cvrisk draws from this seed.
    const folds = cv(5000 * scale, { seed }).weights.map((weights, k) => [`fold${k}`, weights]);
    return { ...gaussian(smooth, 5000 * scale, 20), ...Object.fromEntries(folds) };
  },
  variants: [
    {
      label: "gamboost",
      async fit(data, threads) {
        const model = await gamboost(`y ~ ${splinesOf(data)}`, data, { mstop: 500, threads });
        const { mean } = await model.cvrisk({ seed, threads });
        return () => mean;
      },
    },
  ],
  peers: [{ label: "mboost", target: 150, tolerance: 1e-6, env: { OPENBLAS_NUM_THREADS: "1" } }],
} satisfies Workload;
