import * as v from "valibot";
import { at } from "../../arrays";
import { Table } from "../../data/table";
import { total } from "../../data/values";
import { expressionOf } from "../../data/variable";
import { type PerRowInput, perRow } from "../../data/weights";
import { parseExpression } from "../../formula/parser";
import { call } from "../../native/addon";
import { anything, optional, readOptions } from "../../options";
import { notTheTrainingData, recodeColumns, refuseWithoutData } from "../../persist/given-data";
import {
  asSaved,
  count,
  double,
  doubles,
  expectSaved,
  finite,
  finites,
  haveLength,
  header,
  parseSaved,
  variable,
  warnings,
} from "../../persist/schema";
import { Ensemble } from "./ensemble";
import { deepestTree, mostBins } from "./options";
import { leadingRows, type Rows, readRows } from "./rows";
import { creditWidth, type State } from "./state";

const between = (low: number, high: number) => v.pipe(count, v.minValue(low), v.maxValue(high));
const share = v.pipe(v.number(), v.gtValue(0), v.maxValue(1));

const schema = v.strictObject({
  ...header,
  kind: v.literal("bt"),
  formula: v.string(),
  response: v.string(),
  weights: v.union([v.string(), v.boolean()]),
  variables: v.pipe(v.array(variable), v.minLength(1)),
  settings: v.strictObject({
    tweediePower: v.pipe(
      finite,
      v.check((power) => power === 0 || power >= 1, "Expected a Tweedie power"),
    ),
    abt: v.boolean(),
    trainFraction: share,
    interactionDepth: v.nullable(between(1, deepestTree)),
    shrinkage: share,
    bagFraction: share,
    colsampleBytree: count,
    treeControl: v.strictObject({
      minsplit: count,
      minbucket: count,
      cp: double,
      maxdepth: between(1, deepestTree),
      maxcompete: count,
      maxsurrogate: count,
    }),
    maxBins: v.optional(between(2, mostBins)),
    seed: count,
  }),
  trainingRows: v.pipe(count, v.minValue(1)),
  validationRows: count,
  boosted: v.strictObject({
    init: v.strictObject({
      fit: finite,
      trainingError: double,
      validationError: v.optional(double),
    }),
    trees: finites,
    ends: finites,
    credits: doubles,
    trainingError: finites,
    validationError: v.optional(doubles),
    oobImprovement: v.optional(doubles),
  }),
  cvError: v.optional(doubles),
  warnings,
  rows: v.optional(v.strictObject({ columns: v.array(finites), y: finites, weights: finites })),
  results: v.optional(
    v.strictObject({
      fittedValues: finites,
      weights: finites,
      folds: v.optional(finites),
      cvFitted: v.optional(doubles),
    }),
  ),
});

function checkShapes(state: State): void {
  const { boosted, cvError, variables, rows, results, trainingRows, validationRows } = state;
  const { ends, credits, trainingError, validationError, oobImprovement } = boosted;
  expectSaved(
    haveLength(ends.length, [trainingError, validationError, oobImprovement, cvError]),
    "an error for each tree",
  );
  const isPosition = (value: number, size: number): boolean =>
    Number.isInteger(value) && value >= 0 && value < size;
  const sizes = [ends.length, variables.length];
  expectSaved(
    credits.length % creditWidth === 0 &&
      credits.every(
        (value, k) => k % creditWidth > 1 || isPosition(value, at(sizes, k % creditWidth)),
      ),
    "gains of trees and covariates that exist",
  );
  expectSaved(
    variables.every(({ margin, levels = [] }) => !margin && levels.length <= mostBins),
    "covariates that a tree can have",
  );
  expectSaved(
    !rows ||
      (rows.columns.length === variables.length &&
        haveLength(trainingRows + validationRows, [...rows.columns, rows.y, rows.weights])),
    "a value of each variable for each row",
  );
  expectSaved(
    haveLength(trainingRows, Object.values(results ?? {})),
    "a result for each training row",
  );
}

/** The rows must give the errors that were saved: at the start, and after the last tree where that is known. */
function reproducesErrors(
  { boosted, settings, variables, trainingRows }: State,
  rows: Rows,
): boolean {
  const { init, ends, trainingError, validationError } = boosted;
  const ensemble = new Ensemble(boosted, variables, settings.shrinkage);
  const deviances = ({ columns, y, weights }: Rows, trees: number): Float64Array => {
    const mu = call("data.apply", { name: "exp", left: ensemble.scores(columns, y.length, trees) });
    return call("bt.deviance", { y, mu, weights, power: settings.tweediePower });
  };
  const matches = (values: Float64Array, saved: number | undefined): boolean =>
    saved === undefined ||
    Math.abs(total(values) / values.length - saved) <= 1e-7 * (saved + init.trainingError) + 1e-12;
  const last = deviances(rows, ends.length);
  const wholeBags = settings.bagFraction === 1;
  return (
    matches(deviances(leadingRows(rows, trainingRows), 0), init.trainingError) &&
    matches(last.subarray(0, trainingRows), wholeBags ? trainingError.at(-1) : undefined) &&
    matches(last.subarray(trainingRows), validationError?.at(-1))
  );
}

function reattach(state: State, data: unknown, given: PerRowInput | undefined): Rows {
  const { variables, trainingRows, validationRows } = state;
  const request = {
    response: parseExpression(state.response),
    covariates: variables.map(expressionOf),
    weights: given ?? (typeof state.weights === "string" ? state.weights : undefined),
    power: state.settings.tweediePower,
  };
  const { frame, rows } = readRows(new Table(data), request, () => {});
  if (frame.rows !== trainingRows + validationRows)
    throw notTheTrainingData(`it had ${trainingRows + validationRows} complete rows`);
  const columns = recodeColumns(frame, variables);
  const changed = variables.find(({ levels }, j) => levels && at(columns, j).includes(Number.NaN));
  if (changed) throw notTheTrainingData(`${changed.name} had other categories`);
  if (reproducesErrors(state, { ...rows, columns })) return { ...rows, columns };
  throw notTheTrainingData("they give another error");
}

export function restore(saved: unknown, given: unknown): State {
  const { format, version, kind, ...state } = parseSaved(schema, saved);
  checkShapes(state);
  asSaved(() =>
    [...state.variables, { name: state.response, computed: true }].forEach(expressionOf),
  );
  const { data, weights } = readOptions("loadModel", given, {
    data: anything,
    weights: optional(perRow),
  });
  refuseWithoutData(data, { weights });
  return data === undefined ? state : { ...state, rows: reattach(state, data, weights) };
}
