import type { FoldResult } from "../../binding";
import { isRecord } from "../arrays";
import type { Candidates, ComponentwiseModel } from "../boost/candidates";
import type { ColumnInput } from "../data/column";
import { ones } from "../data/values";
import { InputError, quote } from "../errors";
import { mapInTurns, runSteps } from "../native/steps";
import { anything, oneOf, optional, readOptions, record, seed } from "../options";
import { drawFolds, type FoldsInput, type ResampledRows } from "../resample/folds";
import {
  mapFitted,
  type ResampleOptions,
  resampleChecks,
  runFolds,
  separateFailures,
} from "../resample/run";
import { collectInto, type Warn, type Warning } from "../warnings";
import {
  type FitFunctionName,
  fitFunctions,
  type GlmnetLassoOptions,
  selectors,
  warnOfShortfall,
} from "./fit-functions";
import {
  checkPathSize,
  type Outcome,
  outcomeOfSelection,
  outcomeOfSteps,
  selectionFrequencies,
  stabilityPaths,
} from "./frequencies";
import { readMatrix, type SelectionData } from "./matrix";
import { type ErrorControlOptions, errorControlChecks, solveParameters } from "./parameters";
import { type Stability, withStableSet } from "./result";
import { candidatesOf, complement, readSubsamples } from "./subsamples";
import { type FitFunction, runUserFunction } from "./user-function";

/** The options of stabsel() on a model. */
export interface StabselOptions extends ErrorControlOptions, ResampleOptions {
  /** Subsamples of your own, as 0 and 1 and without their complements. They set B. */
  folds?: FoldsInput;
  /** For the default subsamples, a label for each row, curve or cluster; each label is halved. */
  strata?: ColumnInput;
  /** For the default subsamples. @default random */
  seed?: number;
}

/** The options of the built-in fit functions, apart from those that stabsel() sets. */
export type FitFunctionArguments = Omit<GlmnetLassoOptions, "q" | keyof ResampleOptions> & {
  /** For glmnetLassoMaxCoef, the one penalty. */
  lambda?: number;
};

/** The options of stabsel() on `{ x, y }`. */
export interface MatrixStabselOptions<Arguments = FitFunctionArguments> extends StabselOptions {
  /** A built-in fit function or its name, which run in parallel, or your own. @default larsLasso */
  fitfun?: FitFunctionName | FitFunction<Arguments>;
  /** Further options of the fit function. */
  argsFitfun?: NoInfer<Arguments> | FitFunctionArguments;
}

/** What is refitted on the subsamples. */
interface Subject extends Pick<Candidates, "names" | "units"> {
  firstStep: number;
  /** Why a fit selects fewer than q, where that deserves a warning. */
  shortfall?: string;
  refit(
    subsamples: Float64Array[],
    q: number,
    options: ResampleOptions,
  ): Promise<FoldResult<Outcome>[]>;
}

function boostedSubject(candidates: Candidates): Subject {
  const { names, units, mstop } = candidates;
  if (mstop === 0)
    throw new InputError(
      "BAD_OPTION",
      "The model has no iterations to select in. Raise its mstop.",
    );
  checkPathSize(names.length, mstop);
  return {
    names,
    units,
    firstStep: 1,
    shortfall: `the model's ${mstop} steps ended first. Raise its mstop.`,
    refit: async (subsamples, q, options) =>
      mapFitted(await candidates.refit(subsamples, q, options), ({ learners }) =>
        outcomeOfSteps(learners, q, mstop),
      ),
  };
}

const builtInNames = Object.keys(fitFunctions) as FitFunctionName[];

function matrixSubject(
  matrices: unknown,
  fitfun: unknown,
  args: Record<string, unknown> | undefined,
  warn: Warn,
): Subject {
  const name =
    typeof fitfun === "function"
      ? builtInNames.find((known) => fitFunctions[known] === fitfun)
      : oneOf(...builtInNames)(fitfun, "fitfun");
  const selector = name && selectors[name].read(`argsFitfun of ${name}`, args);
  const matrix = readMatrix(matrices, selector?.family, warn);
  const { names, columns, y } = matrix;
  const units = { weights: ones(y.values.length), selection: { given: y.values.length } };
  const ownArguments = { ...args };
  return {
    names,
    units,
    firstStep: 0,
    shortfall: selector?.shortfall,
    async refit(folds, q, options) {
      if (options.executor && !selector)
        warn("EXECUTOR_UNUSED", "A fitfun of your own cannot be sent, so it ran in this process.");
      const results = selector
        ? runFolds(
            "lasso.reselect",
            { columns, response: y.values, rule: selector.rule(q), folds },
            options,
          )
        : runUserFunction(fitfun as FitFunction, matrix, folds, { ...ownArguments, q }, options);
      return mapFitted(await results, outcomeOfSelection);
    },
  };
}

function givenSubsamples(
  { folds, strata, B }: { folds: unknown; strata: unknown; B?: number },
  units: ResampledRows,
  warn: Warn,
): Float64Array[] | undefined {
  if (folds === undefined) return undefined;
  if (strata !== undefined)
    throw new InputError("BAD_OPTION", "strata does not apply together with folds.");
  const subsamples = readSubsamples(folds, units, warn);
  if ((B ?? subsamples.length) === subsamples.length) return subsamples;
  throw new InputError("BAD_OPTION", `B is ${B}, but there are ${subsamples.length} folds.`);
}

/**
 * Stability selection: refits on halves of the data, each until q candidates are selected, and keeps
 * those that a share `cutoff` of the fits select. That bounds the expected number of false ones.
 */
export function stabsel(model: ComponentwiseModel, options: StabselOptions): Promise<Stability>;
/** The same for the columns of `x`, by a fit function. */
export function stabsel<Arguments = FitFunctionArguments>(
  matrices: SelectionData,
  options: MatrixStabselOptions<Arguments>,
): Promise<Stability>;
export async function stabsel(source: unknown, given: unknown): Promise<Stability> {
  const options = readOptions("stabsel", given, {
    ...errorControlChecks,
    folds: anything,
    strata: anything,
    seed,
    fitfun: anything,
    argsFitfun: optional(record),
    ...resampleChecks,
  });
  const { fitfun, argsFitfun, folds, strata, seed: chosenSeed, ...rest } = options;
  const { cutoff, q: givenQ, PFER, assumption, samplingType, B: givenB, ...run } = rest;
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const candidates = candidatesOf(source);
  if (candidates && (fitfun ?? argsFitfun) !== undefined)
    throw new InputError("BAD_OPTION", "fitfun and argsFitfun apply only to { x, y }.");
  if (!candidates && !(isRecord(source) && "x" in source)) {
    const got = isRecord(source) && "kind" in source ? `a ${source.kind} model` : quote(source);
    throw new InputError(
      "UNSUPPORTED",
      `stabsel needs { x, y } or a component-wise model, got ${got}.`,
    );
  }
  const subject = candidates
    ? boostedSubject(candidates)
    : matrixSubject(source, fitfun ?? "larsLasso", argsFitfun, warn);
  const { names, units, firstStep } = subject;

  const own = givenSubsamples(options, units, warn);
  const parameters = solveParameters(names.length, { ...options, B: own?.length ?? givenB }, warn);
  const { p, q, B } = parameters;
  const drawing = { type: "subsampling", B, strata, seed: chosenSeed };
  const halves = own ?? (await runSteps(drawFolds(units, drawing), run)).weights;
  const paired = samplingType === "SS" ? halves : [];
  const others = await runSteps(
    mapInTurns(paired, (half) => complement(units.weights, half)),
    run,
  );

  const results = await subject.refit([...halves, ...others], q, run);
  const { fitted, failures } = separateFailures(results, warn);
  warnOfShortfall(fitted, q, subject.shortfall, warn);
  const excess = fitted.filter(({ selected }) => selected.length > q).length;
  if (excess > 0) {
    const subjects = `${excess} of ${fitted.length} fits`;
    warn("MORE_THAN_Q", `${subjects} selected more than q = ${q}, so the bound need not hold.`);
  }
  const frequencies = { max: selectionFrequencies(fitted, p), phat: stabilityPaths(fitted, p) };
  const fits = fitted.length;
  return withStableSet({
    ...parameters,
    names,
    ...frequencies,
    firstStep,
    fits,
    failures,
    warnings,
  });
}
