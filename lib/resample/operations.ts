import type { Numbers } from "../../binding";

interface Stratified {
  strata?: Float64Array;
  seed: number;
}

declare module "../../binding" {
  interface Operations {
    /** The fold with -0 on the rows of weight 0 that are not held out. */
    "data.markUnused"(request: { fold: Float64Array; heldOut?: Float64Array }): Float64Array;
    "resample.countDistinct"(request: { values: Float64Array }): number;
    /** 1 for each of `count` rows drawn, and 0 for the rest. */
    "resample.partsByRows"(request: Stratified & { rows: number; count: number }): Float64Array;
    /** Each row's part. The parts have about `sizes` rows, and at least one group each. */
    "resample.partsByGroups"(
      request: Stratified & { groups: Float64Array; sizes: Numbers },
    ): Float64Array;
    /** The same for parts that follow each other in time. Equal times stay together. */
    "resample.partsByTime"(request: { time: Float64Array; sizes: Numbers }): Float64Array;
  }
}
