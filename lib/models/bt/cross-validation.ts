import { at, firstSmallest, positions } from "../../arrays";
import { asCategories, toColumn } from "../../data/column";
import type { RowSelection } from "../../data/frame";
import type { Table } from "../../data/table";
import { hasGaps, ones, rowsWithCode, take } from "../../data/values";
import { InputError } from "../../errors";
import { checkLimit, limits } from "../../limits";
import { call } from "../../native/addon";
import { mapInTurns, mapSteps, runSteps, type Steps } from "../../native/steps";
import { refuse } from "../../options";
import { drawWeights } from "../../resample/folds";
import { type ResampleOptions, runFolds, separateFailures } from "../../resample/run";
import type { Warn } from "../../warnings";
import { describeEnsemble, scoreRows } from "./ensemble";
import type { TreeProblem } from "./operations";
import type { CheckedOptions } from "./options";
import { leadingRows } from "./rows";
import type { State } from "./state";

/** Each training row's fold, numbered from 0. */
interface FoldNumbers {
  foldOf: Float64Array;
  count: number;
}

function* dealFolds(rows: number, count: number, seed: number): Steps<FoldNumbers> {
  if (count > rows) refuse("cvFolds", `at most the ${rows} training rows`, count);
  const foldOf = new Float64Array(rows);
  const folds = yield* drawWeights(count, { type: "dealt", weights: ones(rows), seed });
  yield* mapInTurns(folds.entries(), ([fold, weights]) => {
    for (let row = weights.indexOf(0); row >= 0; row = weights.indexOf(0, row + 1))
      foldOf[row] = fold;
  });
  return { foldOf, count };
}

function numberFolds(
  given: unknown,
  table: Table,
  selection: RowSelection,
  rows: number,
): FoldNumbers {
  const column = typeof given === "string" ? table.column(given) : toColumn(given, "foldsId");
  const { length } = column.values;
  if (length !== rows && length !== selection.given) {
    throw new InputError(
      "BAD_OPTION",
      `foldsId has ${length} values, but there are ${rows} training rows among ${selection.given} rows.`,
    );
  }
  const complete =
    length !== rows && selection.kept ? take(column.values, selection.kept) : column.values;
  const { values, levels } = asCategories({ values: complete.subarray(0, rows) });
  if (hasGaps(values))
    throw new InputError("BAD_OPTION", "foldsId must have a label for every training row.");
  if (levels.length < 2)
    throw new InputError("BAD_OPTION", "foldsId must have at least two labels.");
  checkLimit(levels.length, limits.folds, "The number of folds");
  return { foldOf: values, count: levels.length };
}

/** Undefined if no cross-validation is asked for. */
export function* readFoldNumbers(
  { foldsId, cvFolds, seed, bags }: CheckedOptions,
  source: { table: Table; selection: RowSelection; trainingRows: number },
  warn: Warn,
): Steps<FoldNumbers | undefined> {
  if (foldsId === undefined && (cvFolds ?? 1) === 1) return undefined;
  if (bags) throw new InputError("BAD_OPTION", "bags cannot be combined with cross-validation.");
  if (foldsId === undefined) return yield* dealFolds(source.trainingRows, cvFolds ?? 1, seed);
  const folds = numberFolds(foldsId, source.table, source.selection, source.trainingRows);
  if (folds.count !== (cvFolds ?? folds.count))
    warn(
      "OPTION_OVERRIDDEN",
      `cvFolds is ${cvFolds}, but the ${folds.count} folds of foldsId are used.`,
    );
  return folds;
}

export async function judgeByFolds(
  problem: TreeProblem,
  { variables }: Pick<State, "variables">,
  { foldOf, count }: FoldNumbers,
  options: ResampleOptions,
  warn: Warn,
): Promise<{ cvError: Float64Array; cvFitted: Float64Array }> {
  const training = leadingRows(problem, problem.trainingRows);
  const folds = positions(count).map((number) => ({ number }));
  const results = await runFolds("bt.refit", { ...problem, ...training, foldOf, folds }, options);
  const { fitted } = separateFailures(results, warn);

  const sizes = call("data.countLevels", { codes: foldOf, levels: count });
  const sizeOf = (fold: number): number => at(sizes, fold);
  const judged = fitted.reduce((rows, { fold }) => rows + sizeOf(fold), 0);
  const cvError = Float64Array.from(
    positions(problem.iterations),
    (k) =>
      fitted.reduce((sum, fit) => sum + sizeOf(fit.fold) * at(fit.validationError, k), 0) / judged,
  );

  const best = Math.min(problem.iterations, firstSmallest(cvError) + 1);
  const cvFitted = new Float64Array(foldOf.length).fill(Number.NaN);
  const scoring = mapSteps(fitted, function* (fit) {
    const rows = rowsWithCode(foldOf, count, fit.fold);
    const columns = yield* mapInTurns(training.columns, (values) => take(values, rows));
    const ensemble = describeEnsemble(fit, variables, problem.shrinkage);
    const scores = yield* scoreRows(ensemble, columns, rows.length, best);
    for (let k = 0; k < rows.length; k++) cvFitted[at(rows, k)] = at(scores, k);
  });
  await runSteps(scoring, options);
  return { cvError, cvFitted };
}
