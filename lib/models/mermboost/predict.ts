import { at } from "../../arrays";
import { interceptName } from "../../boost/coefficients";
import { cellsOf } from "../../boost/contribution";
import { type Explanation, explainFit, explanation, oneRow } from "../../boost/explain";
import type { Fit } from "../../boost/fit";
import { type PredictOptions, predictFit } from "../../boost/predict";
import { aggregate, newDataChecks, onScale, predictionType } from "../../boost/prediction";
import { encode, type UnseenLevels } from "../../data/encode";
import type { Table } from "../../data/table";
import { expressionOf, type Variable } from "../../data/variable";
import { InputError, quote } from "../../errors";
import { namesIn } from "../../formula/syntax";
import { call } from "../../native/addon";
import { anything, boolean, optional, readOptions } from "../../options";
import type { MixedParts } from "./fitting";
import { clusterCodes, termLabel } from "./groupings";
import { factorBehind } from "./random-term";
import { mixedState, type TermState } from "./state";

/** Whether a result is conditional on the clusters. */
export interface RandomEffectsChoice {
  /**
   * Whether a row of a known cluster gets its random effects; one of a new cluster never does.
   * @default true, except for the parts that `which` and aggregate "none" give
   */
  RE?: boolean;
}

/** The options of a mixed model's predict(). */
export interface MixedPredictOptions extends PredictOptions, RandomEffectsChoice {}

const explainChecks = { RE: optional(boolean), ...newDataChecks };
const checks = {
  type: predictionType,
  which: anything,
  aggregate,
  ...explainChecks,
};

/** A level that training never saw must not pass for the first one without a word. */
function newSlope(
  position: number,
  variables: readonly Variable[],
  table: Table,
  unseen: UnseenLevels,
): Float64Array {
  const values = encode(at(variables, position), table, unseen);
  const factor = factorBehind(position, variables);
  if (factor === undefined) return values;
  const codes = encode(at(variables, factor), table, unseen);
  return values.map((value, row) => (Number.isNaN(codes[row]) ? Number.NaN : value));
}

/** One term's cluster and slopes, of new rows or of the training rows. */
function randomColumns(
  fit: Fit,
  { grouping, term }: TermState,
  table: Table | undefined,
  unseen: UnseenLevels = "error",
): Float64Array[] {
  if (!table) {
    const column = (position: number) => at(fit.training("Predicting").columns, position);
    return [clusterCodes(grouping, column), ...term.slopes.map(column)];
  }
  const { variables } = fit.parts.structure;
  const absent = columnsOf(grouping.factors, variables).find((name) => !table.has(name));
  if (absent === undefined) {
    const slopes = term.slopes.map((position) => newSlope(position, variables, table, unseen));
    const codesOf = (position: number) => encode(at(variables, position), table, "zero");
    return [clusterCodes(grouping, codesOf), ...slopes];
  }
  const advice = "To predict without random effects, set RE to false.";
  throw new InputError("BAD_DATA", `The data have no column ${quote(absent)}. ${advice}`);
}

function columnsOf(chosen: readonly number[], variables: readonly Variable[]): string[] {
  return chosen.flatMap((position) => namesIn(expressionOf(at(variables, position))));
}

function addEffects(
  f: Float64Array,
  columns: Float64Array[],
  { term, effects }: TermState,
): Float64Array {
  return call("mixed.addEffects", {
    columns: [f, ...columns],
    effects,
    randomIntercept: term.intercept,
  });
}

export function predict(
  fit: Fit,
  { origin, design, distribution }: MixedParts,
  newdata: unknown,
  given: unknown,
): unknown {
  const { RE, type, ...options } = readOptions("predict", given, checks);
  if (options.which !== undefined || options.aggregate === "none") {
    if (!RE) return predictFit(fit, origin.offset, newdata, { ...options, type });
    throw new InputError(
      "BAD_OPTION",
      'which and aggregate "none" give fixed parts alone; leave out RE.',
    );
  }
  if (type === "class" || type === "probabilities") {
    if (design.trials)
      throw new InputError(
        "BAD_OPTION",
        `Counts out of trials have no classes; type "response" gives the probability of a success.`,
      );
    if (!fit.parts.levels)
      throw new InputError(
        "BAD_OPTION",
        `type "${type}" needs the family binomial, not ${distribution.name}.`,
      );
    if (options.aggregate !== "sum")
      throw new InputError("BAD_OPTION", `type "${type}" needs aggregate "sum".`);
  }
  const fixed = predictFit(fit, origin.offset, newdata, options) as Float64Array | Float64Array[];
  const table = newdata == null ? undefined : fit.predictor.table(newdata);
  const random = RE === false ? [] : mixedState(fit, design).terms;
  const columns = random.map((term) => randomColumns(fit, term, table, options.unseenLevels));
  const complete = (f: Float64Array, iteration: number): unknown => {
    const { intercept, terms } = mixedState(fit, design, iteration);
    const marginal = call("data.apply", { name: "+", left: f, right: [intercept] });
    const link = columns.reduce((sum, own, k) => addEffects(sum, own, at(terms, k)), marginal);
    return onScale(fit, link, type);
  };
  return Array.isArray(fixed)
    ? fixed.map((f, m) => complete(f, m + 1))
    : complete(fixed, fit.parts.mstop);
}

/** The fixed terms' contributions, and then those of the intercept and the random effects. */
export function explain(
  fit: Fit,
  { origin, design }: MixedParts,
  row: unknown,
  given: unknown,
): Explanation {
  const { RE = true, ...options } = readOptions("explain", given, explainChecks);
  const fixed = explainFit(fit, origin.offset, row, options);
  const { intercept, terms } = mixedState(fit, design);
  const contributions = [...fixed.contributions];
  if (design.fixed.kind === "glmermboost")
    contributions.push({ term: interceptName, values: {}, contribution: intercept });
  let link = fixed.link + intercept;
  const { variables } = fit.parts.structure;
  for (const state of RE ? terms : []) {
    const { grouping, term } = state;
    const table = oneRow(fit.predictor, row);
    const columns = randomColumns(fit, state, table, options.unseenLevels);
    const contribution = at(addEffects(Float64Array.of(0), columns, state), 0);
    const values = cellsOf(table, columnsOf([...grouping.factors, ...term.slopes], variables));
    contributions.push({ term: termLabel(grouping.group, term, variables), values, contribution });
    link += contribution;
  }
  const [response = []] = fit.parts.family.respond(Float64Array.of(link), fit.state, 0);
  return explanation({ ...fixed, contributions, link, response: at(response, 0) });
}
