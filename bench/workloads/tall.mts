import { gaussian, smooth } from "../data.mjs";
import type { Workload } from "../workload.mjs";
import additive from "./additive.mjs";

export default {
  about: "1,000,000 × 100 P-splines, 1000 steps",
  data: (scale) => gaussian(smooth, 1_000_000 * scale, 100),
  variants: additive.variants.slice(0, 1),
  peers: [],
} satisfies Workload;
