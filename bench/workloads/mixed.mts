import { mermboost } from "statboost";
import { column, Draws, smooth, splinesOf } from "../data.mjs";
import type { Workload } from "../workload.mjs";

const clusterSize = 20;

export default {
  about: "250 clusters × 20 rows, 10 P-splines and a random intercept, 100 steps",
  data(scale) {
    const clusters = Math.max(2, Math.round(250 * scale));
    const rows = clusters * clusterSize;
    const draws = new Draws();
    const x = draws.covariates("uniform", rows, 10);
    const effects = column(clusters, () => draws.normal());
    const id = column(rows, (row) => Math.floor(row / clusterSize));
    const y = id.map((cluster, row) => smooth(x, row) + (effects[cluster] ?? 0) + draws.normal());
    return { ...x, id, y };
  },
  variants: [
    {
      label: "mermboost",
      async fit(data, threads) {
        const model = await mermboost(`y ~ ${splinesOf(data)} + (1 | id)`, data, { threads });
        return () => model.fitted();
      },
    },
  ],
  peers: [{ label: "mermboost", target: 100, tolerance: 1e-5 }],
} satisfies Workload;
