import { gaussian, sparse } from "../data.mjs";
import type { Workload } from "../workload.mjs";
import linear from "./linear.mjs";

export default {
  about: "glmboost, 500 × 100,000, 1000 steps",
  data: (scale) => gaussian(sparse, 500 * scale, 100_000),
  variants: linear.variants,
  peers: [],
} satisfies Workload;
