import { glmnetLasso, stabsel, subsample } from "statboost";
import { covariatesOf, gaussian, sparse } from "../data.mjs";
import type { Workload } from "../workload.mjs";

const seed = 1;

export default {
  about: "lasso, 500 × 2000, q = 20, 100 subsamples",
  data(scale) {
    // The peer is handed the halves that stabsel draws from this seed.
    const { weights } = subsample(500 * scale, { B: 50, seed });
    const folds = weights.map((fold, k) => [`fold${k}`, fold]);
    return { ...gaussian(sparse, 500 * scale, 2000), ...Object.fromEntries(folds) };
  },
  variants: [
    {
      label: "stabsel",
      async fit(data, threads) {
        const matrices = { x: covariatesOf(data), y: data.y ?? [] };
        const options = { fitfun: glmnetLasso, q: 20, cutoff: 0.75, seed, threads };
        const { max } = await stabsel(matrices, options);
        return () => max;
      },
    },
  ],
  // glmnet also counts columns that enter only during its sweeps, so some of its paths end sooner.
  peers: [{ label: "stabs", target: 5, tolerance: 0.1, env: { OPENBLAS_NUM_THREADS: "1" } }],
} satisfies Workload;
