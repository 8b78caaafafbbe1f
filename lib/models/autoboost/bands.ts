import { at, concatenate, positions, split } from "../../arrays";
import { effectGrid } from "../../boost/effect-grid";
import type { Fit } from "../../boost/fit";
import { byName, type Which, which } from "../../boost/which";
import type { Data } from "../../data/table";
import { combined, mapped, multiplied, total } from "../../data/values";
import { InputError } from "../../errors";
import { level, tails } from "../../intervals";
import { call } from "../../native/addon";
import { mapInTurns, type Steps } from "../../native/steps";
import { anything, optional, readOptions } from "../../options";
import type { ConfidenceIntervals } from "../mboost/bootstrap";
import type { Band } from "../mboost/gamboost-model";
import type { Contest, Entry } from "./contest";
import { gridOf, type Lookup, type LookupAxis, lookUp } from "./lookup";
import { axesOfTerms } from "./terms";

/** What bands() gives: limits in the form of confint()'s. */
export interface EffectBands extends ConfidenceIntervals<Band> {
  /** The number of folds that they come from. */
  folds: number;
}

/** The standard errors of the effects. */
export interface EffectErrors {
  /** The number of folds that they come from. */
  folds: number;
  /** For each base-learner but the intercept and a joint one; with many classes, the values run class after class. */
  lookups: Lookup[];
}

/** The options of bands(). */
export interface EffectBandOptions {
  /** @default 0.95 */
  level?: number;
  /** @default all base-learners but (Intercept) and (linear) */
  which?: Which;
  /** @default 100 equally spaced values of one variable, or a grid of several */
  newdata?: Data;
}

/** With fewer folds a point's own error is too unsure, and that of its whole term serves. */
const leastFolds = 3;

/** The effect of the term of this name on a grid of its variables; 0 if the fit has no such term. */
export function effectOn(fit: Fit, name: string, grid: readonly Float64Array[]): Float64Array {
  const { learners, variables } = fit.parts.structure;
  const rows = at(grid, 0).length * fit.predictor.copies;
  const learner = learners.findIndex((other, k) => k > 0 && other.name === name);
  if (learner < 0) return new Float64Array(rows);
  const own = at(learners, learner).variables;
  const columns = variables.map(({ margin }, j) => margin ?? grid[own.indexOf(j)] ?? null);
  return fit.predictor.evaluate({ columns, rows }, undefined, learner);
}

/**
 * A fit to m of n rows differs from that to all by n / m - 1 times the variance of the latter. The
 * folds thus give a jackknife at no cost, and one that counts the choice of terms too.
 */
export function* effectErrors(
  { splitting, rows }: Contest,
  entry: Entry,
  fit: Fit,
): Steps<EffectErrors> {
  const rowsIn = (weights: Float64Array): number => total(combined(weights, ">", [0]));
  const all = rowsIn(rows.training.weights);
  const factors = splitting.folds.map(({ fitting }) => {
    const own = rowsIn(fitting);
    return own < all ? own / (all - own) : 0;
  });
  const { learners, terms } = fit.parts.structure;
  const axesOf: LookupAxis[][] = axesOfTerms(at(entry.candidates, splitting.folds.length));
  const lookups = yield* mapInTurns(axesOf.entries(), ([k, axes]): Lookup => {
    const { name } = at(learners, k + 1);
    const { folds } = at(terms, k + 1).kind === "tree" ? entry : (entry.base ?? entry);
    const grid = gridOf(axes);
    const effect = effectOn(fit, name, grid);
    const variances = folds
      .map(({ fold, fit: other }) => {
        const difference = combined(effectOn(other, name, grid), "-", effect);
        return multiplied(multiplied(difference, difference), [at(factors, fold) / folds.length]);
      })
      .reduce((sum, part) => combined(sum, "+", part));
    if (folds.length < leastFolds) variances.fill(total(variances) / variances.length);
    return { axes, values: mapped("sqrt", variances) };
  });
  return { folds: entry.folds.length, lookups };
}

function studentQuantile(probability: number, freedom: number): number {
  const parameters = [0, 1, freedom].map((value) => Float64Array.of(value));
  const probabilities = Float64Array.of(probability);
  return at(
    at(call("lss.quantiles", { family: { name: "StudentTLSS" }, parameters, probabilities }), 0),
    0,
  );
}

export function bandsOf(fit: Fit, errors: EffectErrors, given: unknown): EffectBands {
  const { predictor } = fit;
  const { structure, copies } = predictor;
  const options = readOptions("bands", given, {
    level,
    which: optional(which(structure.learners)),
    newdata: anything,
  });
  const chosen = (options.which ?? positions(structure.learners.length)).filter(
    (k) => k > 0 && k <= errors.lookups.length,
  );
  const without = options.which?.find((learner) => !chosen.includes(learner));
  if (without !== undefined)
    throw new InputError(
      "UNSUPPORTED",
      `${at(structure.learners, without).name} has no band; confint() with newdata gives one.`,
    );
  const shared =
    options.newdata === undefined
      ? undefined
      : predictor.codeFor(predictor.table(options.newdata), chosen);
  const reach = studentQuantile(tails(options.level)[1], Math.max(leastFolds, errors.folds - 1));
  const intervals = byName(structure.learners, chosen, (learner): Band => {
    const grid = shared ? { ...shared, values: undefined } : effectGrid(structure, learner, copies);
    const { axes, values } = at(errors.lookups, learner - 1);
    const sizes = split(values, values.length / copies).map((own) =>
      lookUp([{ axes, values: own }], grid.columns, grid.rows / copies),
    );
    const half = multiplied(concatenate(sizes), [reach]);
    const effect = predictor.evaluate(grid, undefined, learner);
    return {
      lower: combined(effect, "-", half),
      upper: combined(effect, "+", half),
      at: grid.values,
    };
  });
  const { folds } = errors;
  return { level: options.level, intervals, folds, failures: [], warnings: [] };
}
