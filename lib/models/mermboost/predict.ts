import { at } from "../../arrays";
import { interceptName } from "../../boost/coefficients";
import { cellsOf, type Explanation, explainFit, explanation, oneRow } from "../../boost/explain";
import type { Fit } from "../../boost/fit";
import { type PredictOptions, predictFit } from "../../boost/predict";
import { aggregate, newDataChecks, onScale, predictionType } from "../../boost/prediction";
import { encode } from "../../data/encode";
import type { Table } from "../../data/table";
import { expressionOf } from "../../data/variable";
import { InputError, quote } from "../../errors";
import { namesIn } from "../../formula/syntax";
import { call } from "../../native/addon";
import { anything, boolean, optional, readOptions } from "../../options";
import type { MixedDesign } from "./design";
import type { MixedParts } from "./fitting";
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

/** The cluster and the random slopes of new rows, or of the training rows. */
function randomColumns(fit: Fit, design: MixedDesign, table: Table | undefined): Float64Array[] {
  const { variables } = fit.parts.structure;
  const needed = [design.cluster, ...design.slopes];
  if (!table) return needed.map((position) => at(fit.training("Predicting").columns, position));
  const absent = namesIn(expressionOf(at(variables, design.cluster))).find(
    (name) => !table.has(name),
  );
  if (absent === undefined)
    return needed.map((position) => encode(at(variables, position), table, "zero"));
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
  const columns = RE === false ? undefined : randomColumns(fit, design, table);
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
    const columns = randomColumns(fit, design, table);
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
