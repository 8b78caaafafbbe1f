import { boostSplines, gamboost } from "statboost";
import { gaussian, smooth, splinesOf } from "../data.mjs";
import type { Workload } from "../workload.mjs";

export default {
  about: "100,000 × 20 P-splines, 1000 steps",
  data: (scale) => gaussian(smooth, 100_000 * scale, 20),
  variants: [
    {
      label: "gamboost",
      async fit(data, threads) {
        const model = await gamboost(`y ~ ${splinesOf(data)}`, data, { mstop: 1000, threads });
        return () => model.fitted();
      },
    },
    {
      label: "boostSplines",
      async fit(data, threads) {
        const settings = { target: "y", df: 4, learningRate: 0.1, iterations: 1000, threads };
        const model = await boostSplines({ data, ...settings });
        return () => model.predict();
      },
    },
  ],
  peers: [
    { label: "compboost binned", target: 30 },
    { label: "compboost", tolerance: 1e-6 },
    { label: "mboost", tolerance: 1e-6 },
  ],
} satisfies Workload;
