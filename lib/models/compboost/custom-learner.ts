import { at, isArrayLike, positions } from "../../arrays";
import type { FitCallback } from "../../boost/operations";
import { InputError } from "../../errors";
import { checkLimit, limits } from "../../limits";
import { callback } from "../../options";

/** A design matrix as an array of rows. */
export type DesignRows = readonly ArrayLike<number>[];

/** A base-learner of your own. It must be linear in its parameters: new rows get X times their sum. */
export interface CustomBaselearner<Fitted = unknown> {
  /** The design X of a feature's values. */
  instantiate(x: Float64Array): DesignRows;
  /** Fits the negative gradient. Weights and cvrisk need a function that takes `weights`. */
  train(residuals: Float64Array, design: DesignRows, weights: Float64Array): Fitted;
  /** The fitted value of each row. */
  predict(model: Fitted, design: DesignRows): ArrayLike<number>;
  /** A coefficient for each column. */
  param(model: Fitted): ArrayLike<number>;
}

export const customChecks = {
  instantiate: callback<CustomBaselearner["instantiate"]>(),
  train: callback<CustomBaselearner["train"]>(),
  predict: callback<CustomBaselearner["predict"]>(),
  param: callback<CustomBaselearner["param"]>(),
};

function misbehaved(member: string, expected: string): InputError {
  return new InputError(
    "BAD_OPTION",
    `A custom base-learner's ${member}() must return ${expected}.`,
  );
}

/** The columns of the design; `size` of them, if that is known. */
export function designColumns(
  functions: CustomBaselearner,
  x: Float64Array,
  size?: number,
): Float64Array[] {
  const design = functions.instantiate(x.slice());
  const width = size ?? (isArrayLike(design) ? design[0]?.length : 0) ?? 0;
  const whole = Array.isArray(design) && design.length === x.length && width > 0;
  if (!whole || !design.every((row) => isArrayLike(row) && row.length === width))
    throw misbehaved("instantiate", `${x.length} rows of ${size ?? "equally many"} numbers`);
  checkLimit(width, limits.denseColumns, "The number of columns");
  return positions(width).map((j) => Float64Array.from(design, (row) => at<number>(row, j)));
}

function finiteNumbers(member: string, result: unknown, length: number): Float64Array {
  if (isArrayLike(result) && result.length === length && Array.from(result).every(Number.isFinite))
    return Float64Array.from(result as ArrayLike<number>);
  throw misbehaved(member, `${length} finite numbers`);
}

/** What the engine calls in every iteration. `x` is the feature on the training rows. */
export function fitCallback(
  functions: CustomBaselearner,
  x: Float64Array,
  size: number,
): FitCallback {
  const design = functions.instantiate(x.slice());
  return ({ gradient, weights }) => {
    if (functions.train.length < 3 && weights.some((weight) => weight !== 1)) {
      throw new InputError(
        "UNSUPPORTED",
        "Weights and resampling need a custom base-learner whose train() takes the weights as its third argument.",
      );
    }
    const model = functions.train(gradient, design, weights);
    return {
      coefficients: finiteNumbers("param", functions.param(model), size),
      fitted: finiteNumbers("predict", functions.predict(model, design), x.length),
    };
  };
}
