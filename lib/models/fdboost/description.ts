import { at, concatenate, isArrayLike, isRecord, transpose } from "../../arrays";
import { describeFit, type FitFront, predictedOf } from "../../boost/description";
import type { Description, Inputs, RowOptions } from "../../contract/description";
import type { Predicted } from "../../contract/rows";
import { observedOf, readTarget } from "../../contract/target";
import { isFactor } from "../../data/factor";
import { Table } from "../../data/table";
import { ones } from "../../data/values";
import { readFormula } from "../../formula/formula";
import { finishNow } from "../../native/steps";
import { readNewCurves, variablesOf } from "./coding";
import { pointsOf, tableOf } from "./curves";
import { dataOf } from "./explain";
import { type CurveFit, sampleOf } from "./fitting";
import { foldsForCvrisk } from "./folds";
import { coderOf, predict, type ResponseValues } from "./predict";
import { weightsOfPoints } from "./sample";

function predicted(state: CurveFit, data: unknown, options?: RowOptions): Predicted {
  const values = predict(state, data, { ...options, type: "response" }) as ResponseValues;
  if (!Array.isArray(values)) return predictedOf(state.fit, values);
  const points = values.length > 0 ? concatenate(transpose(values)) : new Float64Array(0);
  return { ...predictedOf(state.fit, points), curves: values.length };
}

function inputsOf(state: CurveFit): Inputs {
  const { time, id, features } = state.layout;
  const { scalars } = variablesOf(coderOf(state), "all");
  const names = [time?.name, id?.name, ...features.flatMap(({ x, s }) => [x, s])];
  return {
    variables: scalars.map((column) => at(state.fit.parts.structure.variables, column)),
    curves: [...new Set(names.filter((name) => name !== undefined))],
    weights: state.origin.weights,
  };
}

/** One curve has a single value where a table has a column, or numbers where it has curves. */
function isOneCurve({ layout }: CurveFit, data: unknown): boolean {
  if (!isRecord(data) || typeof data.getChild === "function") return false;
  const flat = (cell: unknown): boolean => isArrayLike(cell) && typeof cell[0] === "number";
  const signals = layout.features.filter(({ kind }) => kind !== "concurrent" || !layout.id);
  return (
    Object.values(data).some((cell) => !isArrayLike(cell) && !isFactor(cell)) ||
    signals.some(({ x }) => flat(data[x]))
  );
}

interface Owner<Model> extends Pick<FitFront<Model>, "model" | "units" | "cvrisk" | "withFit"> {
  stateOf(model: Model): CurveFit;
}

export function describeCurves<Model>(owner: Owner<Model>): Description<Model> {
  const state = owner.stateOf(owner.model);
  const { fit, layout, origin } = state;
  const { response } = readFormula(origin.formula);
  const described = describeFit({
    ...owner,
    fit,
    response,
    inputs: inputsOf(state),
    predict: (model, data, options) => predicted(owner.stateOf(model), data, options),
    rowWeights(folds) {
      const { weights } = fit.training("Resampling");
      return finishNow(foldsForCvrisk(folds, sampleOf(state, "Resampling"), weights, 0)).weights;
    },
  });
  const { target } = described;
  return Object.assign(described, {
    asTable: (data) => (isOneCurve(state, data) ? dataOf(data, layout, {}) : data),
    observe(data, given, { objects = {} }) {
      const curves = readNewCurves(coderOf(state), [], data, objects, target.columns);
      const weights =
        given === undefined
          ? ones(pointsOf(curves))
          : weightsOfPoints(given, new Table(data, { ragged: true }), curves);
      return observedOf(target, readTarget(target, response, tableOf(curves.atPoints)), weights);
    },
  } satisfies Partial<Description<Model>>);
}
