import { fdboost } from "statboost";
import { column, covariatesOf, Draws, rowOf, splinesOf } from "../data.mjs";
import type { Workload } from "../workload.mjs";

const t = column(100, (point) => point / 99);

export default {
  about: "500 curves × 100 points, 5 smooth terms, 500 steps",
  data(scale) {
    const draws = new Draws();
    const x = draws.covariates("uniform", 500 * scale, 5);
    const responseAt = (time: number): Float64Array =>
      column(500 * scale, (curve) => {
        const value = rowOf(x, curve);
        const effect =
          Math.sin(2 * Math.PI * value(1)) * time + value(2) * Math.cos(2 * Math.PI * time);
        return effect + draws.normal();
      });
    return { ...x, ...Object.fromEntries([...t].map((time, k) => [`y${k}`, responseAt(time)])) };
  },
  variants: [
    {
      label: "fdboost",
      async fit(data, threads) {
        const byTime = [...t].map((_, k) => data[`y${k}`] ?? []);
        const y = Array.from(byTime[0] ?? [], (_, curve) =>
          column(t.length, (k) => byTime[k]?.[curve] ?? Number.NaN),
        );
        const formula = `y ~ 1 + ${splinesOf(data, "bbsc")}`;
        const options = { timeformula: "~ bbs(t)", mstop: 500, threads };
        const model = await fdboost(formula, { ...covariatesOf(data), y, t }, options);
        return () => model.fitted().flatMap((curve) => [...curve]);
      },
    },
  ],
  // The criterion of the smooth offset has several minima, and the two searches may end apart.
  peers: [{ label: "FDboost", target: 50, tolerance: 3e-3 }],
} satisfies Workload;
