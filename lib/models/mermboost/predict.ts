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
import { labelOf } from "../../formula/deparse";
import { namesIn } from "../../formula/syntax";
import { call } from "../../native/addon";
import { anything, boolean, optional, readOptions } from "../../options";
import type { MixedDesign } from "./design";
import type { MixedParts } from "./fitting";
import { factorOfSlope } from "./random-term";
import { mixedState } from "./state";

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
  slope: Variable,
  variables: readonly Variable[],
  table: Table,
  unseen: UnseenLevels,
): Float64Array {
  const values = encode(slope, table, unseen);
  const source = slope.computed && factorOfSlope(expressionOf(slope));
  const factor = source && variables.find(({ name, levels }) => levels && name === labelOf(source));
  if (!factor) return values;
  const codes = encode(factor, table, unseen);
  return values.map((value, row) => (Number.isNaN(codes[row]) ? Number.NaN : value));
}

/** The cluster and the random slopes of new rows, or of the training rows. */
function randomColumns(
  fit: Fit,
  design: MixedDesign,
  table: Table | undefined,
  unseen: UnseenLevels = "error",
): Float64Array[] {
  const { variables } = fit.parts.structure;
  const needed = [design.cluster, ...design.slopes];
  if (!table) return needed.map((position) => at(fit.training("Predicting").columns, position));
  const absent = namesIn(expressionOf(at(variables, design.cluster))).find(
    (name) => !table.has(name),
  );
  if (absent === undefined) {
    const slopes = design.slopes.map((position) =>
      newSlope(at(variables, position), variables, table, unseen),
    );
    return [encode(at(variables, design.cluster), table, "zero"), ...slopes];
  }
  const advice = "To predict without random effects, set RE to false.";
  throw new InputError("BAD_DATA", `The data have no column ${quote(absent)}. ${advice}`);
}

function addEffects(
  f: Float64Array,
  columns: Float64Array[],
  effects: Float64Array,
  design: MixedDesign,
): Float64Array {
  return call("mixed.addEffects", {
    columns: [f, ...columns],
    effects,
    randomIntercept: design.intercept,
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
  const columns =
    RE === false ? undefined : randomColumns(fit, design, table, options.unseenLevels);
  const complete = (f: Float64Array, iteration: number): unknown => {
    const { intercept, effects } = mixedState(fit, design, iteration);
    const marginal = call("data.apply", { name: "+", left: f, right: [intercept] });
    return onScale(fit, columns ? addEffects(marginal, columns, effects, design) : marginal, type);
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
  const { intercept, effects } = mixedState(fit, design);
  const contributions = [...fixed.contributions];
  if (design.fixed.kind === "glmermboost")
    contributions.push({ term: interceptName, values: {}, contribution: intercept });
  let link = fixed.link + intercept;
  if (RE) {
    const table = oneRow(fit.predictor, row);
    const columns = randomColumns(fit, design, table, options.unseenLevels);
    const contribution = at(addEffects(Float64Array.of(0), columns, effects, design), 0);
    const { variables } = fit.parts.structure;
    const slopes = design.slopes.map((position) => at(variables, position).name);
    const term = `(${[Number(design.intercept), ...slopes].join(" + ")} | ${design.group})`;
    const names = [design.cluster, ...design.slopes].flatMap((position) =>
      namesIn(expressionOf(at(variables, position))),
    );
    contributions.push({ term, values: cellsOf(table, names), contribution });
    link += contribution;
  }
  const [response = []] = fit.parts.family.respond(Float64Array.of(link), fit.state, 0);
  return explanation({ ...fixed, contributions, link, response: at(response, 0) });
}
