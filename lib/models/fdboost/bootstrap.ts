import { at, evenlySpaced, positions } from "../../arrays";
import { Fit } from "../../boost/fit";
import { byName, type Which, which } from "../../boost/which";
import { ones, total } from "../../data/values";
import { FitError, InputError, naming } from "../../errors";
import { checkLimit, limits } from "../../limits";
import { runSteps } from "../../native/steps";
import {
  anything,
  boolean,
  type Checked,
  integer,
  number,
  oneOrMore,
  optional,
  readOptions,
  refuse,
  seed,
  withDefault,
} from "../../options";
import {
  cvChecks,
  drawFolds,
  type FoldsInput,
  type FoldType,
  readFolds,
} from "../../resample/folds";
import type { CrossValidation } from "../../resample/risk";
import { type ResampleOptions, resampleChecks, separateFailures } from "../../resample/run";
import { plural, printable } from "../../text/format";
import { collectInto, type Warn, type Warning } from "../../warnings";
import { refitCurves } from "./apply-folds";
import { mostPoints } from "./arrays";
import { aligned, type BootstrapCI, bandOf, flatValues, quantilesOf, render } from "./bands";
import { type CoefficientFunction, coefficients, offsetAt } from "./coefficients";
import { type CurveFit, sampleOf } from "./fitting";
import { applyFolds, checkWhole, cvrisk, showingProgress, wholeCounts } from "./resampling";

/** The options of bootstrapCI(). Progress counts the outer folds. */
export interface BootstrapCIOptions extends ResampleOptions {
  /** @default all base-learners */
  which?: Which;
  /** The probabilities of the quantiles. @default [0.05, 0.95] */
  levels?: number | ArrayLike<number>;
  /** The number of bootstrap samples of the curves. @default 100 */
  bOuter?: number;
  /** The number of folds in which each of those chooses its iteration. @default 25, or 10 for "kfold" */
  bInner?: number;
  /** How these are drawn. @default "bootstrap" */
  typeInner?: FoldType;
  /** In place of `bOuter`, a count for each curve. */
  folds?: FoldsInput;
  /** In place of `bInner`, a count for each curve of a sample: the copies of curve 0, then of curve 1. */
  innerFolds?: FoldsInput;
  /** The number of points of a curve. @default 40 */
  n1?: number;
  /** The number of points of a surface, each way. @default 40 */
  n2?: number;
  /** For the folds that are drawn. @default random */
  seed?: number;
  /** Prints each finished sample to stderr. @default false */
  showProgress?: boolean;
}

const checks = {
  levels: withDefault(oneOrMore(number({ atLeast: 0, atMost: 1 })), [0.05, 0.95]),
  bOuter: cvChecks.B,
  bInner: cvChecks.B,
  typeInner: cvChecks.type,
  folds: anything,
  innerFolds: anything,
  n1: withDefault(integer({ atLeast: 2 }), 40),
  n2: withDefault(integer({ atLeast: 2 }), 40),
  seed,
  showProgress: withDefault(boolean, false),
  ...resampleChecks,
};

type Options = Checked<typeof checks>;

/** What one sample gave. */
interface Resample {
  risk: CrossValidation;
  terms: Float64Array[];
  offset: Float64Array;
}

/** The refit at `mstop` with the model's ranges, so that coef() gives it at the model's points. */
function onRangesOf(model: CurveFit, refit: CurveFit, mstop: number): CurveFit {
  const { parts } = refit.fit;
  const ranges = new Map(model.fit.parts.structure.variables.map((one) => [one.name, one.range]));
  const variables = parts.structure.variables.map((variable) => ({
    ...variable,
    range: ranges.get(variable.name) ?? variable.range,
  }));
  const [own, whole] = [refit.layout.time, model.layout.time];
  return {
    ...refit,
    fit: new Fit({ ...parts, structure: { ...parts.structure, variables }, mstop }),
    layout: { ...refit.layout, time: own && whole && { ...own, range: whole.range } },
  };
}

function curveRows(count: number) {
  return { weights: ones(count), selection: { given: count } };
}

/** The outer folds, and a way to the inner ones of each. All that can be refused is refused here. */
async function readNesting(state: CurveFit, options: Options) {
  const { bOuter, bInner, typeInner: type, folds, innerFolds } = options;
  if (folds !== undefined && bOuter !== undefined)
    throw new InputError("BAD_OPTION", "Give bOuter or folds, not both.");
  if (innerFolds !== undefined && (bInner ?? type) !== undefined)
    throw new InputError("BAD_OPTION", "bInner and typeInner do not apply to given innerFolds.");
  const sample = sampleOf(state, "bootstrapCI()");
  const drawing = drawFolds(curveRows(sample.curves.count), {
    B: bOuter ?? 100,
    seed: options.seed,
  });
  const { weights: counts } = await (folds === undefined
    ? runSteps(drawing, options)
    : wholeCounts(sample, options));
  const sizes = counts.map(total);
  const fewest = Math.min(...sizes);
  if (type === "kfold" && bInner !== undefined && (bInner < 2 || bInner > fewest))
    refuse("bInner", `from 2 to the ${fewest} curves of a sample for "kfold"`, bInner);
  if (innerFolds === undefined) {
    const inner = (fold: number) => {
      const size = at(sizes, fold);
      const B = bInner ?? (type === "kfold" ? Math.min(10, size) : undefined);
      const own = { B, type, seed: (options.seed + 1 + fold) % 2 ** 32 };
      return runSteps(drawFolds(curveRows(size), own), options);
    };
    return { sample, counts, inner };
  }
  if (sizes.some((size) => size !== fewest))
    throw new InputError("BAD_OPTION", "Given innerFolds need folds whose counts have one sum.");
  const given = naming("innerFolds", () => checkWhole(readFolds(innerFolds, { given: fewest })));
  return { sample, counts, inner: async () => given };
}

function warnOfStops(chosen: readonly CrossValidation[], mstop: number, warn: Warn): void {
  const short = chosen.filter((risk) => risk.mstop === mstop).length;
  if (mstop > 1 && 2 * short > chosen.length)
    warn(
      "SEARCH_TOO_SHORT",
      `${short} of ${plural(chosen.length, "sample")} stopped at the model's last iteration, ${mstop}. With a larger mstop they could go further.`,
    );
  const failures = chosen.flatMap((risk) => risk.failures);
  if (failures[0])
    warn(
      "FOLDS_FAILED",
      `${plural(failures.length, "inner fold")} failed and had no say in the iterations. The first: ${failures[0].reason}`,
    );
}

export async function bootstrapCI(state: CurveFit, given: unknown): Promise<BootstrapCI> {
  const { structure, mstop } = state.fit.parts;
  const { learners } = structure;
  const options = readOptions("bootstrapCI", given, {
    ...checks,
    which: optional(which(learners)),
  });
  const { levels, n1, n2, which: chosen = positions(learners.length) } = options;
  if (levels.length === 0) refuse("levels", "at least one probability", levels);
  checkLimit(levels.length, limits.probabilities, "The number of levels");
  const { time } = state.layout;
  const termsOf = (model: CurveFit) =>
    Object.values(coefficients(model, { which: chosen, n1, n2 })) as CoefficientFunction[];
  const estimates = termsOf(state);
  const times = Float64Array.from(time ? evenlySpaced(...time.range, n1) : [0]);
  const { sample, counts, inner } = await readNesting(state, options);
  const points = estimates.reduce((sum, { values }) => sum + flatValues(values).length, 0);
  checkLimit(points * counts.length, mostPoints, "The number of samples times points");

  const { signal, threads, executor, onProgress } = showingProgress(options);
  const run = { signal, threads, executor };
  const job = { sample, counts, grid: [mstop], keepSteps: true };
  const results = await refitCurves<Resample>(state, job, run, async ({ model }, fold) => {
    try {
      const refit = model();
      const judge = time ? applyFolds : cvrisk;
      const own = { ...run, folds: await inner(fold) };
      const risk = (await judge(refit, own, (one) => one)) as CrossValidation;
      const best = onRangesOf(state, refit, risk.mstop);
      const terms = termsOf(best).map((term, k) => aligned(at(estimates, k), term));
      return { risk, terms, offset: offsetAt(best, times) };
    } catch (error) {
      if (error instanceof FitError && error.code === "FOLDS_FAILED")
        return { failure: `It cannot choose its iteration. ${error.message}` };
      throw error;
    } finally {
      onProgress?.({ done: fold + 1, total: counts.length });
    }
  });
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const { fitted, failures } = separateFailures(results, warn);
  warnOfStops(
    fitted.map(({ risk }) => risk),
    mstop,
    warn,
  );
  const offsets = fitted.map(({ offset }) => offset);
  const result: BootstrapCI = {
    levels,
    level: Number((Math.max(...levels) - Math.min(...levels)).toPrecision(12)),
    mstops: fitted.map(({ risk }) => risk.mstop),
    intervals: byName(learners, chosen, (_, k) =>
      bandOf(
        at(estimates, k),
        fitted.map(({ terms }) => at(terms, k)),
        levels,
      ),
    ),
    offset: {
      kind: "curve",
      at: time ? { [time.name]: [...times] } : {},
      values: offsetAt(state, times),
      quantiles: quantilesOf(offsets, levels),
      refits: offsets,
    },
    failures,
    warnings,
  };
  return printable(result, () => render(result));
}
