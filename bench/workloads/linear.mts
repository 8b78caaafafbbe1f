import { glmboost } from "statboost";
import { covariatesOf, gaussian, sparse } from "../data.mjs";
import type { Workload } from "../workload.mjs";

export default {
  about: "glmboost, 20,000 × 1000, 1000 steps",
  data: (scale) => gaussian(sparse, 20_000 * scale, 1000),
  variants: [
    {
      label: "glmboost",
      async fit(data, threads) {
        const model = await glmboost(
          { x: covariatesOf(data), y: data.y ?? [] },
          { mstop: 1000, threads },
        );
        return () => model.fitted();
      },
    },
  ],
  peers: [{ label: "mboost", target: 20, tolerance: 1e-8 }],
} satisfies Workload;
