// The description that all models share whose fit is one path of the engine.
import { at } from "../arrays";
import { stepsToJudge } from "../contract/cross-validation";
import type {
  Baseline,
  Description,
  Inputs,
  RowOptions,
  Target,
  TrainingRows,
} from "../contract/description";
import type { Predicted } from "../contract/rows";
import { observedOf, observeTable, targetOf } from "../contract/target";
import { decodedRow } from "../data/encode";
import { asRows, type Data } from "../data/table";
import { combined, mapped } from "../data/values";
import { InputError } from "../errors";
import { widthOf } from "../families/risk-sets";
import { parseExpression } from "../formula/parser";
import type { Expression } from "../formula/syntax";
import { call } from "../native/addon";
import { type Folds, type ResampledRows, readFolds } from "../resample/folds";
import type { CrossValidation } from "../resample/risk";
import { mapFitted, type ResampleOptions } from "../resample/run";
import { refitModels } from "./cross-validation";
import { engineFit, type Fit } from "./fit";
import type { Origin } from "./origin";
import { classesOfScores, newOffset } from "./prediction";

/** What one kind of model adds to its Fit. */
export interface FitFront<Model> {
  fit: Fit;
  model: Model;
  response: Expression;
  inputs: Inputs;
  /** Of new rows, or with null of the training rows. */
  predict(model: Model, data: unknown, options?: RowOptions): Predicted;
  withFit(fit: Fit): Model;
  units(): ResampledRows;
  cvrisk(options: ResampleOptions & { folds: Folds; grid: number[] }): Promise<CrossValidation>;
  /** Each fold's weight for each of the fit's rows. @default the folds as they are */
  rowWeights?(folds: Folds): Float64Array[];
  /** @default the fit's path, made longer if need be */
  withSteps?: TrainingRows<Model>["withSteps"];
  example?: TrainingRows<Model>["example"];
  equation?: Description<Model>["equation"];
  /** That of the training rows. */
  exposure?(): Float64Array | undefined;
}

/** From what predict() gives on the response's scale, where three or more classes follow each other. */
export function predictedOf(fit: Fit, responses: Float64Array): Predicted {
  const { family, levels } = fit.parts;
  if (!levels) return { values: family.point(responses, fit.state) };
  if (family.scoresClasses) return { values: classesOfScores(responses), scores: responses };
  if (family.description.hasResponse === false) {
    const message = "Classes need a custom family's response(), to give probabilities.";
    throw new InputError("UNSUPPORTED", message);
  }
  const rows = responses.length / levels.length;
  const probabilities =
    family.responseKind.shape === "classes"
      ? levels.map((_, k) => responses.subarray(k * rows, (k + 1) * rows))
      : [combined([1], "-", responses), responses];
  return { values: call("loss.mostProbable", { columns: probabilities }), probabilities };
}

function startOf(fit: Fit): Baseline | undefined {
  const { family, offset, givenOffset, path, levels } = fit.parts;
  if (family.outcome(levels).type === "survival") return { values: Float64Array.of(1) };
  if (!family.startsAtBest || offset === undefined || (givenOffset ?? path.start) !== undefined)
    return undefined;
  const start = at(family.respond(Float64Array.of(offset), fit.state, levels?.length ?? 0), 0);
  return { values: levels ? Float64Array.of(1 - at(start, 0), at(start, 0)) : start };
}

function trainingOf<Model>(
  front: FitFront<Model>,
  target: Target,
): TrainingRows<Model> | undefined {
  const { fit } = front;
  const { training, mstop } = fit.parts;
  if (!training) return undefined;
  // A loss may keep further columns of its own behind those of the response.
  const columns = training.response.columns.slice(0, widthOf(front.response));
  const observed = observedOf(target, columns, training.weights);
  return {
    observed,
    exposure: front.exposure?.(),
    get units() {
      return front.units();
    },
    predicted: () => front.predict(front.model, null),
    judge: (folds, reach, { signal, threads, onProgress, executor }) =>
      front.cvrisk({
        signal,
        threads,
        onProgress,
        executor,
        folds,
        grid: stepsToJudge(reach, mstop),
      }),
    async refit(given, options) {
      const folds = front.rowWeights?.(given) ?? readFolds(given, front.units().selection).weights;
      const results = await refitModels(fit, { folds, mstop, heldOut: false }, options);
      return mapFitted(results, (result, k) => {
        const model = front.withFit(result.fit);
        const { weights } = observedOf(target, columns, at(folds, k));
        return { model, weights, predicted: () => front.predict(model, null) };
      });
    },
    withSteps:
      front.withSteps ??
      (async (steps, options) => front.withFit(await fit.extendedTo(steps, options))),
    example: front.example,
  };
}

export function describeFit<Model>(front: FitFront<Model>): Description<Model> {
  const { fit, response } = front;
  const { family, levels, mstop } = fit.parts;
  const target = targetOf(response, family.outcome(levels), levels);
  return {
    target,
    inputs: front.inputs,
    steps: mstop,
    get start() {
      return startOf(fit);
    },
    get training() {
      return trainingOf(front, target);
    },
    equation: front.equation,
    asTable: asRows,
    predict: (data, options) => front.predict(front.model, data, options),
    observe: (data, weights) => observeTable(target, response, fit.predictor.table(data), weights),
  };
}

interface Predicting {
  predict(data: Data | null, options: RowOptions & { type: "response" }): Float64Array;
}

const responses = new WeakMap<Origin, Expression>();

/** The parts of a front whose base-learners read the columns of a table. */
export function tabularFront(fit: Fit, origin: Origin) {
  const { family, levels, offset, structure, training } = fit.parts;
  const response = responses.get(origin) ?? parseExpression(origin.response);
  responses.set(origin, response);
  const outcome = family.outcome(levels);
  const hasExposure = offset === undefined && outcome.type === "mean" && outcome.power;
  const exposureOf = (data: unknown, rows: number, options?: RowOptions) => {
    const model = { constant: undefined, source: origin.offset, predictors: 1 };
    const logs =
      data === null
        ? training?.offset
        : newOffset(model, options?.offset, fit.predictor.table(data), rows);
    const left = typeof logs === "number" ? new Float64Array(rows).fill(logs) : logs;
    return left && mapped("exp", left);
  };
  const others = [origin.oobWeights, family.column].filter((name) => name !== undefined);
  return {
    fit,
    response,
    inputs: {
      variables: structure.variables,
      offset: origin.offset,
      weights: origin.weights,
      others,
    },
    predict(
      model: Predicting & { [engineFit]: Fit },
      data: unknown,
      options?: RowOptions,
    ): Predicted {
      const values = model.predict(data as Data | null, { ...options, type: "response" });
      const predicted = predictedOf(model[engineFit], values);
      if (!hasExposure) return predicted;
      return { ...predicted, exposure: exposureOf(data, values.length, options) };
    },
    exposure: () => (hasExposure ? exposureOf(null, 0) : undefined),
    example: structure.grid
      ? undefined
      : (position: number) => ({
          row: decodedRow(structure.variables, training?.columns ?? [], position),
          options: { offset: training?.offset?.[position] },
        }),
  };
}
