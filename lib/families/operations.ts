import type { Response } from "../../binding";

declare module "../../binding" {
  interface Operations {
    /** A curve for each code of `strata`: at the predictor in `others`, or else at the mean of `f`. */
    "loss.survivalCurves"(request: {
      family: { ties: unknown };
      response: Response;
      weights: Float64Array;
      f: Float64Array;
      strata: Float64Array;
      others?: Float64Array;
    }): { time: Float64Array; nEvent: Float64Array; surv: Float64Array[] };
    "data.censoringWeights"(request: {
      time: Float64Array;
      status: Float64Array;
      cap: number;
    }): Float64Array;
  }
}
