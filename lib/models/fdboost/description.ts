import { at, concatenate, isArrayLike, isRecord, transpose } from "../../arrays";
import { describeFit, type FitFront, predictedOf } from "../../boost/description";
import type { Description, Inputs, RowOptions, Target } from "../../contract/description";
import type { Predicted } from "../../contract/rows";
import { observedOf, readTarget } from "../../contract/target";
import { isFactor } from "../../data/factor";
import { Table } from "../../data/table";
import { ones } from "../../data/values";
import type { Expression } from "../../formula/syntax";
import { finishNow } from "../../native/steps";
import { type Coder, readNewCurves, variablesOf } from "./coding";
import { pointsOf, tableOf } from "./curves";
import { dataOf } from "./explain";
import { type CurveFit, responseOf, sampleOf } from "./fitting";
import { foldsForCvrisk } from "./folds";
import { coderOf, predict, type ResponseValues } from "./predict";
import { responseCurves } from "./response-curves";
import { type Sample, weightsOfPoints } from "./sample";

function predicted(state: CurveFit, data: unknown, options?: RowOptions): Predicted {
  const values = predict(state, data, { ...options, type: "response" }) as ResponseValues;
  if (!Array.isArray(values)) return predictedOf(state.fit, values);
  const points = values.length > 0 ? concatenate(transpose(values)) : new Float64Array(0);
  return { ...predictedOf(state.fit, points), curves: values.length };
}

export function inputsOf(coder: Coder, weights: string | undefined): Inputs {
  const { time, id, features } = coder.layout;
  const { scalars } = variablesOf(coder, "all");
  const names = [time?.name, id?.name, ...features.flatMap(({ x, s }) => [x, s])];
  return {
    variables: scalars.map((column) => at(coder.structure.variables, column)),
    curves: [...new Set(names.filter((name) => name !== undefined))],
    weights,
  };
}

/** One curve has a single value where a table has a column, or numbers where it has curves. */
function isOneCurve({ layout }: Coder, data: unknown): boolean {
  if (!isRecord(data) || typeof data.getChild === "function") return false;
  const flat = (cell: unknown): boolean => isArrayLike(cell) && typeof cell[0] === "number";
  const signals = layout.features.filter(({ kind }) => kind !== "concurrent" || !layout.id);
  return (
    Object.values(data).some((cell) => !isArrayLike(cell) && !isFactor(cell)) ||
    signals.some(({ x }) => flat(data[x]))
  );
}

/** How any model of curves reads new data and their response. */
export function curveReading(
  coder: Coder,
  target: Target,
  response: Expression,
  sample: Sample | undefined,
): Pick<Description<unknown>, "asTable" | "observe" | "curves"> {
  return {
    curves: responseCurves(coder, sample, target.columns),
    asTable: (data) => (isOneCurve(coder, data) ? dataOf(data, coder.layout, {}) : data),
    observe(data, given, { objects = {} }) {
      const curves = readNewCurves(coder, [], data, objects, target.columns);
      const weights =
        given === undefined
          ? ones(pointsOf(curves))
          : weightsOfPoints(given, new Table(data, { ragged: true }), curves);
      return observedOf(target, readTarget(target, response, tableOf(curves.atPoints)), weights);
    },
  };
}

interface Owner<Model> extends Pick<FitFront<Model>, "model" | "units" | "cvrisk" | "withFit"> {
  stateOf(model: Model): CurveFit;
}

export function describeCurves<Model>(owner: Owner<Model>): Description<Model> {
  const state = owner.stateOf(owner.model);
  const { fit, origin } = state;
  const response = responseOf(origin);
  const described = describeFit({
    ...owner,
    fit,
    response,
    inputs: inputsOf(coderOf(state), origin.weights),
    predict: (model, data, options) => predicted(owner.stateOf(model), data, options),
    rowWeights(folds) {
      const { weights } = fit.training("Resampling");
      return finishNow(foldsForCvrisk(folds, sampleOf(state, "Resampling"), weights, 0)).weights;
    },
  });
  return Object.assign(
    described,
    curveReading(coderOf(state), described.target, response, state.sample),
  );
}
