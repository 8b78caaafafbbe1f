import type { Aggregate } from "../../binding";
import { at, split } from "../arrays";
import { InputError } from "../errors";
import { anything, boolean, optional, readOptions, withDefault } from "../options";
import { aggregate } from "./prediction";
import type { Predictor } from "./predictor";
import { byName, type Which, which } from "./which";

export const interceptName = "(Intercept)";

/** Whether centring has moved a part of the intercept into the other columns. */
function isCentred({ structure }: Predictor): boolean {
  return structure.learners.some(({ centre }) => centre);
}

/** The selected base-learners, and the intercept if centring implies one. */
export function reportedLearners(predictor: Predictor): readonly number[] {
  const { used, structure } = predictor;
  const { intercept } = structure;
  if (intercept === undefined || used.length === 0 || !isCentred(predictor)) return used;
  return [...new Set([...used, intercept])].sort((a, b) => a - b);
}

/**
 * The coefficients of a linear model on the original scale of its columns, by name: each one
 * number, or one for each iteration. With `constant`, the intercept takes that in and is reported.
 */
export function linearCoefficients(
  predictor: Predictor,
  chosen: readonly number[],
  aggregate: Aggregate,
  constant?: number,
): [string, Float64Array][] {
  const { learners, intercept, variables } = predictor.structure;
  const columns =
    constant !== undefined && intercept !== undefined && !chosen.includes(intercept)
      ? [intercept, ...chosen]
      : chosen;
  const values = predictor.coefficients(columns, aggregate);
  const entries = columns.map((column, k): [string, Float64Array] => [
    at(learners, column).name,
    at(values, k),
  ]);
  let own = intercept === undefined ? undefined : values[columns.indexOf(intercept)];
  if (!own && constant === undefined) return entries;
  if (!own) {
    own = new Float64Array(aggregate === "sum" ? 1 : predictor.iteration);
    entries.unshift([interceptName, own]);
  }
  // A matrix's own constant column need not hold ones.
  const [source] = intercept === undefined ? [] : at(learners, intercept).variables;
  const unit = source === undefined ? 1 : (at(variables, source).range?.[0] ?? 1);
  const slopes = predictor.coefficients(predictor.used, aggregate);
  for (let m = 0; m < own.length; m++) {
    const shift = predictor.used.reduce(
      (sum, column, k) => sum + (at(learners, column).centre ?? 0) * at(at(slopes, k), m),
      0,
    );
    own[m] = at(own, m) + ((constant ?? 0) - shift) / unit;
  }
  return entries;
}

/** The options of an additive model's coef(). */
export interface CoefOptions {
  /** @default the selected base-learners that have coefficients */
  which?: Which;
  /** "cumsum" gives an array for each iteration, and "none" each iteration's change. @default "sum" */
  aggregate?: Aggregate;
}

/** The options of a linear model's coef(). */
export interface LinearCoefOptions {
  /** @default the selected columns, and the intercept of a centred model */
  which?: Which;
  /** "cumsum" gives the value after each iteration, and "none" each iteration's change. @default "sum" */
  aggregate?: Aggregate;
  /** Adds the offset to the intercept, which makes the result comparable to a GLM's. @default false */
  off2int?: boolean;
}

/** The coefficients of an additive predictor by base-learner, as coef() reports them. */
export function additiveCoefficients(
  predictor: Predictor,
  given: unknown,
): Record<string, Float64Array | Float64Array[]> {
  const { learners, terms } = predictor.structure;
  const options = readOptions("coef", given, { which: optional(which(learners)), aggregate });
  const chosen = options.which ?? predictor.used.filter((learner) => "basis" in at(terms, learner));
  const values = predictor.coefficients(chosen, options.aggregate);
  return byName(learners, chosen, (_, k) => {
    const all = at(values, k);
    return options.aggregate === "sum"
      ? all
      : split(all, all.length / Math.max(1, predictor.iteration));
  });
}

export const linearCoefChecks = {
  which: anything,
  aggregate,
  off2int: withDefault(boolean, false),
};

/** The coefficients of a linear predictor by column, as coef() reports them. */
export function columnCoefficients(
  predictor: Predictor,
  offset: number | undefined,
  given: unknown,
): Record<string, number | Float64Array> {
  const options = readOptions("coef", given, linearCoefChecks);
  const chosen = optional(which(predictor.structure.learners))(options.which, "which");
  if (options.off2int && (options.aggregate === "none" || offset === undefined)) {
    throw new InputError(
      "BAD_OPTION",
      'off2int needs an offset that is one number, and aggregate "sum" or "cumsum".',
    );
  }
  const entries = linearCoefficients(
    predictor,
    chosen ?? reportedLearners(predictor),
    options.aggregate,
    options.off2int ? offset : undefined,
  );
  return Object.fromEntries(
    entries.map(([name, values]) => [name, options.aggregate === "sum" ? at(values, 0) : values]),
  );
}
