import { isDeepStrictEqual } from "node:util";
import * as v from "valibot";
import { at } from "../../arrays";
import { checkSameRisk } from "../../boost/reattach";
import * as engine from "../../boost/schema";
import { structure } from "../../boost/structure-schema";
import { readTraining, type Training } from "../../boost/training";
import { type RowSelection, rowsKept } from "../../data/frame";
import { Table } from "../../data/table";
import { expressionOf } from "../../data/variable";
import { type PerRow, perRow } from "../../data/weights";
import { parseExpression } from "../../formula/parser";
import { call } from "../../native/addon";
import { anything, optional, readOptions } from "../../options";
import { notTheTrainingData, recodeColumns, refuseWithoutData } from "../../persist/given-data";
import {
  doubles,
  expectSaved,
  finite,
  finites,
  haveLength,
  header,
  parseSaved,
  selection,
  warnings,
} from "../../persist/schema";
import { familyNames, parametersOf, trainingFamily } from "./families";
import type { LssOrigin } from "./fitting";
import { cyclicOrder, JointFit } from "./joint-fit";

export const savedFit = v.strictObject({
  family: v.picklist(familyNames),
  stabilization: v.picklist(["none", "MAD", "L2"]),
  method: v.picklist(["cyclic", "noncyclic"]),
  lagged: v.boolean(),
  structures: v.array(structure),
  nu: v.array(v.pipe(v.number(), v.minValue(0), v.maxValue(1))),
  givenOffsets: doubles,
  selection,
  offsets: finites,
  smoothing: v.array(engine.smoothing),
  path: engine.path,
  fellBack: v.boolean(),
  stepRule: engine.stepRule,
  doubts: v.optional(v.array(v.nullable(engine.doubt))),
  training: v.optional(engine.training),
});

const covariate = v.strictObject({
  name: v.string(),
  typical: v.union([v.string(), finite]),
  range: v.optional(v.strictTuple([finite, finite])),
});

const schema = v.strictObject({
  ...header,
  kind: v.string(),
  formulas: v.array(v.string()),
  response: v.string(),
  weights: v.optional(v.string()),
  covariates: v.array(covariate),
  warnings,
  fit: savedFit,
});

export function restoreFit(saved: v.InferOutput<typeof savedFit>, linear: boolean): JointFit {
  const { family, structures, nu, givenOffsets, offsets, smoothing, path } = saved;
  expectSaved(
    haveLength(parametersOf(family).length, [
      structures,
      nu,
      givenOffsets,
      offsets,
      smoothing,
      saved.doubts,
    ]),
    "an entry for each parameter",
  );
  for (const { terms, variables, grid, learners } of structures) {
    const ofItsKind = terms.every((term) => (term.kind === "columns") === linear);
    expectSaved(ofItsKind && !grid && learners.length > 0, "terms of its kind");
    expectSaved(isDeepStrictEqual(variables, structures[0]?.variables), "one list of variables");
  }
  const count = structures.reduce((sum, { learners }) => sum + learners.length, 0);
  const domain = { lowest: 0, highest: count - 1, whole: true };
  expectSaved(
    call("data.firstOutside", { values: path.learners, ...domain }) < 0 &&
      path.ends.every((end, step) => Number.isInteger(end) && end >= (path.ends[step - 1] ?? 0)) &&
      !path.oobRisk &&
      !path.start,
    "steps of base-learners that exist",
  );
  const fit = new JointFit({ ...saved, total: path.learners.length });
  for (const { predictor } of fit.parameters) engine.checkPredictor(predictor);
  expectSaved(
    saved.method === "noncyclic" || isDeepStrictEqual(fit.order, cyclicOrder(fit.counts)),
    "updates in turn",
  );
  if (saved.training) {
    const { weights, response } = saved.training;
    const rows = rowsKept(saved.selection);
    expectSaved(
      haveLength(rows, [weights, ...response.columns]),
      "a response and a weight for each row",
    );
  }
  return fit;
}

/** Gives a loaded fit its training rows back. They must reproduce the risk that it saved. */
function reattach(fit: JointFit, data: unknown, response: string, weights?: PerRow): JointFit {
  const { family, structures } = fit.parts;
  const { variables } = at(structures, 0);
  const { frame, training, selection } = readTraining(
    new Table(data),
    { variables: variables.map(expressionOf) },
    { response: parseExpression(response), family: trainingFamily(family), weights },
    () => {},
  );
  if (selection.given !== fit.parts.selection.given)
    throw notTheTrainingData(`it had ${fit.parts.selection.given} rows`);
  return withRows(fit, { ...training, columns: recodeColumns(frame, variables) }, selection);
}

/** A loaded fit with these rows, if they are the ones it was fitted on. */
export function withRows(fit: JointFit, training: Training, selection: RowSelection): JointFit {
  const { family, path, total } = fit.parts;
  const { columns, weights } = training;
  const risk = call("lss.risk", {
    family,
    response: at(training.response.columns, 0),
    weights,
    predictors: fit.parameters.map(({ predictor, offset }) =>
      predictor.evaluate({ columns, rows: weights.length }, offset),
    ),
  });
  checkSameRisk(risk, path, total);
  return new JointFit({ ...fit.parts, selection, training });
}

export function restore(
  saved: unknown,
  given: unknown,
  linear: boolean,
): { fit: JointFit; origin: LssOrigin } {
  const { format, version, kind, fit: parts, ...origin } = parseSaved(schema, saved);
  const fit = restoreFit(parts, linear);
  expectSaved(origin.formulas.length === fit.parameters.length, "a formula for each parameter");
  const checks = { data: anything, weights: optional(perRow) };
  const { data, weights } = readOptions("loadModel", given, checks);
  refuseWithoutData(data, { weights });
  if (data === undefined) return { fit, origin };
  return { fit: reattach(fit, data, origin.response, weights ?? origin.weights), origin };
}
