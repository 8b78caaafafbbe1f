import { type LincdeOptions, lincdeBoost } from "statboost";
import { column, Draws, rowOf } from "../data.mjs";
import type { Variant, Workload } from "../workload.mjs";

function variant(label: string, options: LincdeOptions): Variant {
  return {
    label,
    async fit(data, threads) {
      const model = await lincdeBoost("y ~ .", data, { depth: 2, alpha: 1, threads, ...options });
      return () => model.predict().subarray(0, 500);
    },
  };
}

export default {
  about: "LinCDE, 10,000 × 20, 100 trees of 2 splits",
  data(scale) {
    const draws = new Draws();
    const x = draws.covariates("uniform", 10_000 * scale, 20);
    const y = column(10_000 * scale, (row) => {
      const at = rowOf(x, row);
      const side = draws.uniform() < 0.5 ? -1 : 1;
      return at(1) + side * at(2) + draws.normal() * (0.2 + at(3) / 2);
    });
    return { ...x, y };
  },
  variants: [variant("as R fits", { ridge: "path", terminalSize: 11 }), variant("defaults", {})],
  // R's solver stops short of each node's optimum.
  peers: [{ label: "LinCDE", target: 60, tolerance: 2e-3 }],
} satisfies Workload;
