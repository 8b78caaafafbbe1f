import { firstSmallest } from "../../arrays";
import { InputError } from "../../errors";
import { oneOf } from "../../options";
import { smoothOob } from "./smoother";
import type { State } from "./state";

/** How the best number of trees is judged: on the validation rows, the folds or the rows out of bag. */
export type PerfMethod = "validation" | "cv" | "OOB";

/** A model's curves, as plain data. Entry k of each is for k + 1 trees. */
export interface BtCurves {
  /** On each tree's bag. */
  trainingError: Float64Array;
  /** On the validation rows, if there are any. */
  validationError?: Float64Array;
  /** On the held-out rows of the folds, if there are any. */
  cvError?: Float64Array;
  /** The fall in error out of bag that each tree brought, the same smoothed, and the running sum of that. */
  oob?: { improvement: Float64Array; smoothed: Float64Array; cumulative: Float64Array };
  /** The best number of trees by each method that the model has a curve for. */
  best: Partial<Record<PerfMethod, number>>;
}

/** In order of preference. */
export const perfMethods = ["validation", "cv", "OOB"] as const;
export const perfMethod = oneOf(...perfMethods);

const requirements: Record<PerfMethod, string> = {
  validation: "a trainFraction below 1",
  cv: "cvFolds or foldsId",
  OOB: "a bagFraction below 1",
};

function outOfBagCurves(improvement: Float64Array): NonNullable<BtCurves["oob"]> {
  const smoothed = smoothOob(improvement);
  let sum = 0;
  const cumulative = smoothed.map((value) => {
    sum += value;
    return sum;
  });
  return { improvement, smoothed, cumulative };
}

export function curvesOf({ boosted, cvError }: State): BtCurves {
  const { trainingError, validationError, oobImprovement } = boosted;
  const oob = oobImprovement && outOfBagCurves(oobImprovement);
  const losses = {
    validation: validationError,
    cv: cvError,
    OOB: oob?.cumulative.map((sum) => -sum),
  };
  const best: BtCurves["best"] = {};
  for (const method of perfMethods) {
    const curve = losses[method];
    if (curve) best[method] = Math.min(curve.length, firstSmallest(curve) + 1);
  }
  return { trainingError, validationError, cvError, oob, best };
}

export function bestTreeCount({ best }: BtCurves, method: PerfMethod | undefined): number {
  const allowed = method ? [method] : perfMethods;
  const found = allowed.map((name) => best[name]).find((count) => count !== undefined);
  if (found !== undefined) return found;
  const needs = allowed.map((name) => requirements[name]).join(", or ");
  throw new InputError(
    "BAD_OPTION",
    `The best iteration${method ? ` by "${method}"` : ""} needs a fit with ${needs}.`,
  );
}
