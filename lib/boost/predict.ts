import type { Aggregate } from "../../binding";
import type { Source } from "../data/variable";
import { InputError } from "../errors";
import { anything, readOptions } from "../options";
import { warningsTo } from "../warnings";
import type { Fit } from "./fit";
import {
  aggregate,
  checkWholePredictor,
  type NewDataOptions,
  newDataChecks,
  newOffset,
  onScale,
  type PredictionType,
  predictionType,
} from "./prediction";
import type { CodedRows } from "./predictor";
import { byName, type Which, which } from "./which";

/** The options of predict() and fitted(). */
export interface PredictOptions extends NewDataOptions {
  /**
   * The scale: the predictor, the response, each class's probability, or the most probable class.
   * With three or more classes, "link" and "response" run class after class. @default "link"
   */
  type?: PredictionType;
  /** Gives each of these base-learners' own part, by name and without the offset. */
  which?: Which;
  /** "cumsum" gives an array for each iteration, and "none" each iteration's change. @default "sum" */
  aggregate?: Aggregate;
}

/** The type of a prediction follows from its options. */
export type Prediction<Options> = Options extends { which: Which }
  ? Record<string, Options extends { aggregate: "cumsum" | "none" } ? Float64Array[] : Float64Array>
  : Options extends { aggregate: "cumsum" | "none" }
    ? Float64Array[]
    : Options extends { type: "class" }
      ? string[]
      : Options extends { type: "probabilities" }
        ? Record<string, Float64Array>
        : Float64Array;

const checks = {
  type: predictionType,
  which: anything,
  aggregate,
  ...newDataChecks,
};

const defaults = readOptions("predict", {}, checks);

export function predictFit(
  fit: Fit,
  offsetSource: Source | undefined,
  newdata: unknown,
  given: unknown,
): unknown {
  const options = given === undefined ? defaults : readOptions("predict", given, checks);
  const { predictor, parts } = fit;
  const { learners } = parts.structure;
  const chosen = options.which === undefined ? undefined : which(learners)(options.which, "which");
  checkWholePredictor(options);
  const withOffset = !chosen && options.aggregate !== "none";
  if (options.offset !== undefined && (!withOffset || newdata == null)) {
    throw new InputError("BAD_OPTION", "offset applies only to the whole predictor of new rows.");
  }

  let rows: CodedRows | undefined;
  let offset: number | Float64Array | undefined = parts.offset;
  if (newdata == null) {
    rows = fit.trainingRows("Predicting without new data");
    offset ??= parts.training?.offset;
  } else if (offset !== undefined && options.offset === undefined && !options.onWarning) {
    rows = predictor.codeQuickly(newdata);
  }
  if (!rows) {
    const table = predictor.table(newdata);
    rows = predictor.code(
      table,
      { unseenLevels: options.unseenLevels, warn: warningsTo(options.onWarning) },
      chosen,
    );
    const model = {
      constant: parts.offset,
      source: offsetSource,
      predictors: parts.family.predictors(parts.levels),
    };
    if (withOffset) offset = newOffset(model, options.offset, table, rows.rows);
  }

  const coded = rows;
  const start = withOffset ? offset : undefined;
  const evaluate = (learner?: number): Float64Array | Float64Array[] =>
    predictor.aggregated(coded, options.aggregate, start, learner);
  if (chosen) return byName(learners, chosen, evaluate);
  return options.type === "link"
    ? evaluate()
    : onScale(fit, predictor.evaluate(coded, start), options.type);
}
