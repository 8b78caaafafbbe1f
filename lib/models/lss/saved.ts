import * as v from "valibot";
import { at, isSameData } from "../../arrays";
import { checkSameRisk } from "../../boost/reattach";
import * as engine from "../../boost/schema";
import { structure } from "../../boost/structure-schema";
import { type RowSelection, rowsKept } from "../../data/frame";
import { Table } from "../../data/table";
import { expressionOf } from "../../data/variable";
import { perRow } from "../../data/weights";
import { InputError } from "../../errors";
import { parseExpression } from "../../formula/parser";
import { limits } from "../../limits";
import { call } from "../../native/addon";
import { anything, type Checked, optional, readOptions } from "../../options";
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
  source,
  warnings,
} from "../../persist/schema";
import { familyNames } from "./families";
import type { LssOrigin } from "./fitting";
import { cyclicOrder, JointFit, type JointTraining, needsBaseline } from "./joint-fit";
import { Law } from "./law";
import { linkNames } from "./links";
import { isByRow, laterStarts, offsetChecks } from "./offsets";
import { predictorsOf } from "./predict";
import { readJointTraining } from "./training";

const customFamily = v.strictObject({
  label: v.string(),
  parameters: v.pipe(
    v.array(v.strictObject({ name: v.string(), link: v.optional(v.picklist(linkNames)) })),
    v.check((all) => new Set(all.map(({ name }) => name)).size === all.length),
  ),
  hasQuantile: v.boolean(),
});

const rowOffset = v.strictObject({
  source: v.optional(source),
  scale: v.picklist(["link", "parameter"]),
});

const training = v.strictObject({
  ...engine.training.entries,
  offsets: v.optional(v.array(v.nullable(finites))),
});

export const savedFit = v.strictObject({
  family: v.union([v.picklist(familyNames), customFamily]),
  stabilization: v.picklist(["none", "MAD", "L2"]),
  method: v.picklist(["cyclic", "noncyclic"]),
  lagged: v.boolean(),
  structures: v.pipe(v.array(structure), v.minLength(1), v.maxLength(limits.parameters)),
  nu: v.array(v.pipe(v.number(), v.minValue(0), v.maxValue(1))),
  givenOffsets: doubles,
  selection,
  rowOffsets: v.optional(v.array(v.nullable(rowOffset))),
  offsets: finites,
  baseline: v.optional(finites),
  smoothing: v.array(engine.smoothing),
  path: engine.path,
  fellBack: v.boolean(),
  stepRule: engine.stepRule,
  doubts: v.optional(v.array(v.nullable(engine.doubt))),
  training: v.optional(training),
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
  oobWeights: v.optional(v.string()),
  covariates: v.array(covariate),
  warnings,
  fit: savedFit,
});

export function restoreFit(
  saved: v.InferOutput<typeof savedFit>,
  linear: boolean,
  functions?: unknown,
): JointFit {
  const { structures, nu, givenOffsets, rowOffsets, offsets, baseline, smoothing, path } = saved;
  const family = Law.restore(saved.family, structures.length, functions);
  expectSaved(
    haveLength(family.parameters.length, [
      structures,
      nu,
      givenOffsets,
      offsets,
      smoothing,
      saved.doubts,
      rowOffsets,
      baseline,
      saved.training?.offsets,
    ]),
    "an entry for each parameter",
  );
  for (const { terms, variables, grid, learners } of structures) {
    const ofItsKind = terms.every((term) => (term.kind === "columns") === linear);
    expectSaved(ofItsKind && !grid && learners.length > 0, "terms of its kind");
    expectSaved(isSameData(variables, structures[0]?.variables), "one list of variables");
  }
  const count = structures.reduce((sum, { learners }) => sum + learners.length, 0);
  const domain = { lowest: 0, highest: count - 1, whole: true };
  expectSaved(
    call("data.firstOutside", { values: path.learners, ...domain }) < 0 &&
      path.ends.every((end, step) => Number.isInteger(end) && end >= (path.ends[step - 1] ?? 0)) &&
      !path.start,
    "steps of base-learners that exist",
  );
  const fit = new JointFit({ ...saved, family, total: path.learners.length });
  expectSaved(
    needsBaseline(fit.parts) === (baseline !== undefined),
    "the best constants of its law",
  );
  for (const { predictor } of fit.parameters) engine.checkPredictor(predictor);
  expectSaved(
    saved.method === "noncyclic" || isSameData(fit.order, cyclicOrder(fit.counts)),
    "updates in turn",
  );
  if (saved.training) {
    const { weights, oobWeights, response, offsets: byRow = [] } = saved.training;
    const rows = rowsKept(saved.selection);
    expectSaved(
      haveLength(rows, [
        weights,
        oobWeights,
        ...response.columns,
        ...byRow.filter((own) => own !== null),
      ]),
      "a response and a weight for each row",
    );
    expectSaved(
      fit.parameters.every((_, k) => !byRow[k] === !rowOffsets?.[k]) &&
        !oobWeights === !path.oobRisk,
      "the offsets and weights that it was fitted with",
    );
  }
  return fit;
}

const loadChecks = {
  data: anything,
  weights: optional(perRow),
  oobWeights: optional(perRow),
  ...offsetChecks,
  family: anything,
};

/** Gives a loaded fit its training rows back. They must reproduce the risk that it saved. */
function reattach(fit: JointFit, origin: LssOrigin, options: Checked<typeof loadChecks>): JointFit {
  const { family, structures, rowOffsets, path } = fit.parts;
  const { variables } = at(structures, 0);
  const outOfBag = path.oobRisk !== undefined;
  if (options.oobWeights !== undefined && !outOfBag)
    throw new InputError("BAD_OPTION", 'oobWeights applies only to a model with risk: "oobag".');
  const later = laterStarts(fit.parameters, rowOffsets, options);
  const starts = fit.parameters.map(({ position }) => later(position));
  if (starts.some((start) => start !== undefined && !isByRow(start)))
    throw notTheTrainingData("it had an offset for each row");
  const { weights = origin.weights, oobWeights = origin.oobWeights } = options;
  const { frame, training, selection } = readJointTraining(
    new Table(options.data),
    variables.map(expressionOf),
    { family, response: parseExpression(origin.response), starts, weights, oobWeights, outOfBag },
    () => {},
  );
  if (selection.given !== fit.parts.selection.given)
    throw notTheTrainingData(`it had ${fit.parts.selection.given} rows`);
  return withRows(fit, { ...training, columns: recodeColumns(frame, variables) }, selection);
}

/** A loaded fit with these rows, if they are the ones it was fitted on. */
export function withRows(
  fit: JointFit,
  training: JointTraining,
  selection: RowSelection,
): JointFit {
  const { family, path, total } = fit.parts;
  const attached = new JointFit({ ...fit.parts, selection, training });
  const { weights, response } = training;
  const values = family.losses(response.columns, predictorsOf(attached, null, {}).predictors);
  checkSameRisk(call("data.totals", { values, weights }).sum, path, total);
  return attached;
}

export function restore(
  saved: unknown,
  given: unknown,
  linear: boolean,
): { fit: JointFit; origin: LssOrigin } {
  const { format, version, kind, fit: parts, ...origin } = parseSaved(schema, saved);
  const options = readOptions("loadModel", given, loadChecks);
  const { data, family, ...ofData } = options;
  const fit = restoreFit(parts, linear, family);
  expectSaved(origin.formulas.length === fit.parameters.length, "a formula for each parameter");
  refuseWithoutData(data, ofData);
  return { fit: data === undefined ? fit : reattach(fit, origin, options), origin };
}
