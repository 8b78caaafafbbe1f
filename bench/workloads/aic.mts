import { gamboost } from "statboost";
import { gaussian, smooth, splinesOf } from "../data.mjs";
import type { Workload } from "../workload.mjs";

export default {
  about: "2000 × 10 P-splines, 200 steps, fit and corrected AIC",
  data: (scale) => gaussian(smooth, 2000 * scale, 10),
  variants: [
    {
      label: "gamboost",
      async fit(data, threads) {
        const model = await gamboost(`y ~ ${splinesOf(data)}`, data, { mstop: 200, threads });
        const { path } = model.AIC({ method: "corrected" });
        return () => path;
      },
    },
  ],
  peers: [{ label: "mboost", target: 500, tolerance: 1e-6 }],
} satisfies Workload;
