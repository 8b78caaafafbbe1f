import { bt, devTweedie } from "statboost";
import { column, covariatesOf, Draws, rowOf, smooth } from "../data.mjs";
import type { Variant, Workload } from "../workload.mjs";

function poisson(draws: Draws, mean: number): number {
  let count = 0;
  for (let product = draws.uniform(); product > Math.exp(-mean); product *= draws.uniform())
    count++;
  return count;
}

function variant(label: string, maxBins?: number): Variant {
  return {
    label,
    async fit(data, threads) {
      const terms = Object.keys(covariatesOf(data));
      const options = { weights: "w", abt: false, shrinkage: 0.1, maxBins, threads };
      const model = await bt({ response: "y", terms }, data, options);
      return () => model.fitted({ type: "response" });
    },
  };
}

export default {
  about: "Poisson, 200,000 × 10, 100 trees of 4 splits",
  data(scale) {
    const [draws, rows] = [new Draws(), 200_000 * scale];
    const x = draws.covariates("uniform", rows, 10);
    const w = column(rows, () => 0.1 + 0.9 * draws.uniform());
    const y = w.map((exposure, row) => {
      const rate = Math.exp(smooth(x, row) / 2 + rowOf(x, row)(6) * rowOf(x, row)(7) - 2);
      return poisson(draws, exposure * rate) / exposure;
    });
    return { ...x, w, y };
  },
  variants: [variant("exact"), variant("maxBins: 255", 255)],
  peers: [
    { label: "BT", target: 30, tolerance: 1e-6 },
    { label: "gbm" },
    {
      label: "XGBoost hist",
      command: ["/usr/bin/python3", "bench/peers/trees.py"],
      against: "maxBins: 255",
      target: 1.5,
    },
  ],
  quality({ y = [], w }, rates) {
    const deviances = devTweedie(y, rates, { weights: w });
    return `deviance ${(deviances.reduce((sum, value) => sum + value) / y.length).toFixed(6)}`;
  },
} satisfies Workload;
