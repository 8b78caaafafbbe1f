import { at, concatenate } from "../../arrays";
import { learnSide } from "../../data/learning/sides";
import { otherColumns } from "../../data/other-columns";
import { Table } from "../../data/table";
import { treeVariable } from "../../data/variable";
import { InputError } from "../../errors";
import { deparse, deparseFormula } from "../../formula/deparse";
import { type Formula, readFormula } from "../../formula/formula";
import { checkLimit, limits } from "../../limits";
import { type RunOptions, runJob } from "../../native/jobs";
import { runSteps } from "../../native/steps";
import { type Checked, readOptions, refuse } from "../../options";
import { traceLine } from "../../system";
import { formatNumber, plural } from "../../text/format";
import { collectInto, type Warning } from "../../warnings";
import { judgeByFolds, readFoldNumbers } from "./cross-validation";
import { withoutPathWarnings, withPathWarnings } from "./diagnostics";
import type { Boosted, TreeProblem } from "./operations";
import { btChecks, type moreChecks, settingsOf } from "./options";
import { covariatesIn, type Rows, readRows } from "./rows";
import { creditWidth, type State } from "./state";

type StepOptions = Checked<typeof moreChecks> & RunOptions;
type Design = Pick<State, "variables" | "settings" | "trainingRows">;

/** For each of `trees`, `size` distinct positions below `count`, as the option `by` asks. */
function checkDraws(
  draws: number[][] | undefined,
  name: string,
  { trees, size, count, by }: { trees: number; size: number; count: number; by: string },
): Float64Array[] | undefined {
  if (draws && draws.length !== trees)
    refuse(`The length of ${name}`, `the number of trees, ${trees}`, draws.length);
  return draws?.map((draw, tree) => {
    const distinct = new Set(draw.filter((position) => position < count)).size;
    if (draw.length === size && distinct === size) return Float64Array.from(draw);
    const expected = `${plural(size, "distinct position")} below ${count}, as ${by} says`;
    throw new InputError("BAD_OPTION", `${name}[${tree}] must have ${expected}.`);
  });
}

export function problemOf(
  design: Design,
  rows: Rows,
  iterations: number,
  options: Partial<Pick<StepOptions, "bags" | "columns">>,
): TreeProblem {
  const { variables, settings, trainingRows } = design;
  const { shrinkage, bagFraction, colsampleBytree, interactionDepth, maxBins, seed } = settings;
  return {
    ...rows,
    variables: variables.map(treeVariable),
    trainingRows,
    power: settings.tweediePower,
    tree: { ...settings.treeControl, splits: interactionDepth, adaptive: settings.abt },
    maxBins,
    iterations,
    shrinkage,
    bagFraction,
    columnCount: colsampleBytree,
    seed,
    bags: checkDraws(options.bags, "bags", {
      trees: iterations,
      size: Math.floor(bagFraction * trainingRows),
      count: trainingRows,
      by: "bagFraction",
    }),
    columnDraws: checkDraws(options.columns, "columns", {
      trees: iterations,
      size: colsampleBytree,
      count: variables.length,
      by: "colsampleBytree",
    }),
  };
}

function printErrors([iteration, training = 0, validation = 0]: Float64Array): void {
  const validated = Number.isNaN(validation)
    ? ""
    : `  validation error ${formatNumber(validation, 7)}`;
  traceLine(`[${iteration}]  training error ${formatNumber(training, 7)}${validated}`);
}

/** Everything before the first await is synchronous, so the data are copied before the call returns. */
export async function fitTrees(written: Formula, data: unknown, given: unknown): Promise<State> {
  const checked = readOptions("bt", given, btChecks);
  const options = { ...checked, threads: checked.threads ?? checked.nCores };
  if ((options.nCores ?? options.threads) !== options.threads)
    throw new InputError("BAD_OPTION", "nCores is another name for threads; give only one.");
  options.signal?.throwIfAborted();
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const formula = readFormula(written);
  const table = new Table(data);
  const response = learnSide(formula.response, table);
  const { weights, tweediePower: power, trainFraction } = options;
  const covariates = covariatesIn(
    formula,
    otherColumns(table, formula, [weights, options.foldsId]),
  );
  const request = { response, covariates, weights, power };
  const { frame, rows, selection } = readRows(table, request, warn);
  const settings = settingsOf(options, frame.variables.length);
  const trainingRows = Math.floor(trainFraction * frame.rows + 1e-10);
  if (trainingRows === 0)
    refuse("trainFraction", `large enough to train on one of ${frame.rows} rows`, trainFraction);
  const folds = await runSteps(
    readFoldNumbers(options, { table, selection, trainingRows }, warn),
    options,
  );

  const design = { variables: frame.variables, settings, trainingRows };
  const problem = problemOf(design, rows, options.nIter, options);
  const log = options.isVerbose ? printErrors : undefined;
  const { scores, ...boosted } = await runJob("bt.fit", { ...problem, log }, options);
  const validated = folds && (await judgeByFolds(problem, design, folds, options, warn));
  return withPathWarnings({
    formula: deparseFormula(formula),
    response: deparse(response),
    weights: typeof weights === "string" ? weights : weights !== undefined,
    ...design,
    validationRows: frame.rows - trainingRows,
    boosted,
    cvError: validated?.cvError,
    warnings,
    rows: options.keepData ? rows : undefined,
    selection,
    results: {
      fittedValues: scores.slice(0, trainingRows),
      weights: rows.weights.slice(0, trainingRows),
      folds: folds?.foldOf,
      cvFitted: validated?.cvFitted,
    },
  });
}

function append(old: Boosted, added: Boosted): Boosted {
  const curve = (name: "validationError" | "oobImprovement"): Float64Array | undefined => {
    const parts = [old[name], added[name]].filter((part) => part !== undefined);
    return parts.length > 0 ? concatenate(parts) : undefined;
  };
  return {
    init: old.init,
    trees: concatenate([old.trees, added.trees]),
    ends: concatenate([old.ends, added.ends.map((end) => end + old.trees.length)]),
    credits: concatenate([old.credits, added.credits]),
    trainingError: concatenate([old.trainingError, added.trainingError]),
    validationError: curve("validationError"),
    oobImprovement: curve("oobImprovement"),
  };
}

/** Adds trees, going on from the `scores` that the model gives its `rows`. */
export async function extendTrees(
  state: State,
  from: { rows: Rows; scores: Float64Array },
  count: number,
  options: StepOptions,
): Promise<State> {
  const { trainingRows } = state;
  const iteration = state.boosted.ends.length;
  checkLimit(iteration + count, limits.iterations, "The number of trees");
  const request = {
    ...problemOf(state, from.rows, count, options),
    start: { iteration, scores: from.scores },
    log: options.isVerbose ? printErrors : undefined,
  };
  const { scores, ...added } = await runJob("bt.fit", request, options);
  const warnings = [...state.warnings];
  if (state.cvError)
    collectInto(warnings)(
      "CV_DROPPED",
      "Cross-validation does not cover the added trees, and is dropped.",
    );
  return withPathWarnings({
    ...state,
    boosted: append(state.boosted, added),
    cvError: undefined,
    warnings,
    results: {
      fittedValues: scores.slice(0, trainingRows),
      weights: from.rows.weights.slice(0, trainingRows),
    },
  });
}

/** The model of the first `count` trees, without what depends on the later ones. */
export function firstTrees(state: State, count: number): State {
  const { init, trees, ends, credits, trainingError, validationError, oobImprovement } =
    state.boosted;
  let records = 0;
  while (records < credits.length && at(credits, records) < count) records += creditWidth;
  const boosted = {
    init,
    trees: trees.subarray(0, ends[count - 1] ?? 0),
    ends: ends.subarray(0, count),
    credits: credits.subarray(0, records),
    trainingError: trainingError.subarray(0, count),
    validationError: validationError?.subarray(0, count),
    oobImprovement: oobImprovement?.subarray(0, count),
  };
  const warnings = withoutPathWarnings(state.warnings);
  return {
    ...state,
    boosted,
    cvError: state.cvError?.subarray(0, count),
    warnings,
    results: undefined,
  };
}
