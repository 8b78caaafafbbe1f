import type { PredictOptions } from "../../boost/predict";
import {
  aggregate,
  checkWholePredictor,
  onScale,
  predictionType,
  rowChecks,
} from "../../boost/prediction";
import { byName, type Which, which } from "../../boost/which";
import { InputError } from "../../errors";
import { finishNow } from "../../native/steps";
import { optional, readOptions, record } from "../../options";
import { isFloat64Array } from "../../realm";
import { warningsTo } from "../../warnings";
import { splitRows } from "./arrays";
import { type Coder, codeCurves, readNewCurves } from "./coding";
import type { Curves } from "./curves";
import { type CurveFit, type CurvePredictor, sampleOf } from "./fitting";
import { offsetOfPoints } from "./offset";

/** The shape of a response: a value for each curve or point, or an array for each curve on a grid. */
export type ResponseValues = Float64Array | Float64Array[];

/** The options of an fdboost model's predict(). Classes and probabilities are not for a grid. */
export interface FdboostPredictOptions extends Omit<PredictOptions, "offset"> {
  /** Grids that are not in `newdata`. @default those of the training data */
  objects?: Readonly<Record<string, unknown>>;
}

type Along<Options, Values> = Options extends { aggregate: "cumsum" | "none" } ? Values[] : Values;

/** The type of a prediction follows from its options and the shape of the response. */
export type FdboostPrediction<Options, Values> = Options extends { which: Which }
  ? Record<string, Along<Options, Values>>
  : Options extends { type: "class" }
    ? string[]
    : Options extends { type: "probabilities" }
      ? Record<string, Float64Array>
      : Along<Options, Values>;

export function coderOf({ fit, layout, objects }: CurvePredictor): Coder {
  return { structure: fit.predictor.structure, layout, objects };
}

export function shaped(values: Float64Array, { times, id, count }: Curves): ResponseValues {
  return times && !id ? splitRows(values, count) : values;
}

export function predict(state: CurveFit, newdata: unknown, given: unknown): unknown {
  const { fit, curve, layout } = state;
  const { predictor } = fit;
  const { learners } = fit.parts.structure;
  const options = readOptions("predict", given, {
    type: predictionType,
    which: optional(which(learners)),
    aggregate,
    ...rowChecks,
    objects: optional(record),
  });
  const { type, which: chosen } = options;
  checkWholePredictor(options);
  if (type !== "link" && type !== "response" && layout.time?.grid)
    throw new InputError(
      "BAD_OPTION",
      `Curves on a grid have no type "${type}"; "response" gives the probability.`,
    );
  if (options.objects && newdata == null)
    throw new InputError("BAD_OPTION", "objects applies only to new data.");

  const coder = coderOf(state);
  const needed = predictor.used.filter((learner) => chosen?.includes(learner) ?? true);
  const purpose = "Predicting without new data";
  const curves =
    newdata == null
      ? sampleOf(state, purpose).curves
      : readNewCurves(coder, needed, newdata, options.objects ?? {});
  const coding = { unseenLevels: options.unseenLevels, warn: warningsTo(options.onWarning) };
  const rows =
    newdata == null
      ? fit.trainingRows(purpose)
      : finishNow(codeCurves(coder, needed, curves, coding));
  const withOffset = !chosen && options.aggregate !== "none";
  const start = withOffset ? (curve ? offsetOfPoints(curve, curves) : fit.parts.offset) : undefined;
  const evaluate = (learner?: number): unknown => {
    if (options.aggregate !== "sum")
      return predictor
        .evaluatePath(rows, options.aggregate, start, learner)
        .map((f) => shaped(f, curves));
    const values = onScale(fit, predictor.evaluate(rows, start, learner), type);
    return isFloat64Array(values) ? shaped(values, curves) : values;
  };
  return chosen ? byName(learners, chosen, evaluate) : evaluate();
}
